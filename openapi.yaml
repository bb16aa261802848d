# Written by `npm run openapi` from the routes in src/http.
openapi: 3.1.0
info:
  title: Guardzone
  version: 0.1.0
  description: Runs untrusted Lua and Tcl on a budgeted debug allocator. A service with no admin key takes no keys.
  license:
    name: MIT
    identifier: MIT
servers:
  - url: /
security:
  - key: []
  - {}
tags:
  - name: Jobs
  - name: Memory
  - name: Scripts
  - name: Interpreters
  - name: Tenants
  - name: Service
paths:
  /v1/jobs:
    post:
      operationId: runJob
      tags:
        - Jobs
      summary: Run a script
      description: A multipart form has the script in its part `source`, and a file in each other part. A body of any other
        type but JSON is the script itself. For both, the query has the language and the other options. With `script` in
        the query, such a body is standard input. Takes a tenant's key or the admin key.
      parameters:
        - name: wait
          in: query
          description: "`false` answers 202 at once. Otherwise hanging up cancels the work, unless it has an `Idempotency-Key`."
          schema:
            type: boolean
        - name: script
          in: query
          description: "A stored script: `title` for its latest version, or `title@3`."
          schema:
            type: string
            pattern: ^[A-Za-z0-9][\w.-]{0,63}(@[1-9]\d{0,8})?$
        - name: language
          in: query
          description: An id or alias from `GET /v1/languages`, in any letter case.
          schema:
            type: string
            minLength: 1
        - name: interpreter
          in: query
          description: A kept interpreter to run in. With no source, the job runs the interpreter's stored script.
          schema:
            type: string
            minLength: 1
        - name: name
          in: query
          description: "The file name in errors, dumps and traces: `main.lua` or `main.tcl`."
          schema:
            type: string
            minLength: 1
            maxLength: 255
        - name: main
          in: query
          description: The path in `files` that is the script, in place of `source`.
          schema:
            type: string
            minLength: 1
        - name: env
          in: query
          description: "`NAME=VALUE`, once for each variable."
          schema:
            anyOf:
              - type: string
                minLength: 1
              - type: array
                items:
                  type: string
        - name: returnFiles
          in: query
          description: Glob patterns. The written files that match come back in `files`, and count as output. Once for each pattern.
          schema:
            anyOf:
              - type: string
                minLength: 1
              - type: array
                items:
                  type: string
        - name: functions
          in: query
          description: "The caller's functions that the script may call: `host.NAME(…)` in Lua, and `host NAME …` in Tcl. Once for
            each name."
          schema:
            anyOf:
              - type: string
                minLength: 1
              - type: array
                items:
                  type: string
        - name: memory
          in: query
          description: The most the interpreter may hold, in bytes or as a size such as "4MiB". 16 MiB, up to the tenant's
            `maxJobBytes`.
          schema:
            anyOf:
              - type: integer
                minimum: 0
                maximum: 9007199254740991
              - type: string
        - name: timeMs
          in: query
          description: Running time, the queue not counted, in milliseconds or as a time such as "2s". 5,000, up to the tenant's
            `maxTimeMs`.
          schema:
            anyOf:
              - type: integer
                minimum: 1
                maximum: 9007199254740991
              - type: string
        - name: waitMs
          in: query
          description: "How long it may wait for the answers to all of its calls together: 30,000, up to an hour."
          schema:
            anyOf:
              - type: integer
                minimum: 1
                maximum: 3600000
              - type: string
        - name: Idempotency-Key
          in: header
          description: Makes a retry safe. For as long as its jobs are kept, the same key and request give the same jobs, and run
            nothing. Hanging up does not cancel them.
          schema:
            type: string
            minLength: 1
            maxLength: 255
        - name: Last-Event-ID
          in: header
          description: "With events: they start after the one that had this id."
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/JobRequest"
          multipart/form-data:
            schema:
              type: object
              properties:
                source:
                  description: The script, unless the query has `main`.
                  type: string
                  format: binary
                file:
                  description: Each goes into `files` under its file name, whatever its part is named.
                  type: array
                  items:
                    type: string
                    format: binary
          "*/*":
            schema:
              description: The script file's bytes.
      responses:
        "200":
          description: "The job, whatever became of the script. With `Accept: text/event-stream`, its events."
          headers:
            Cache-Control:
              $ref: "#/components/headers/Cache-Control"
            Idempotent-Replayed:
              $ref: "#/components/headers/Idempotent-Replayed"
            Location:
              $ref: "#/components/headers/Location"
            X-Accel-Buffering:
              $ref: "#/components/headers/X-Accel-Buffering"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
            text/event-stream: {}
        "202":
          description: When a script makes a `call`, with `wait=false`, or if the service shuts down first. The job is stored, and
            `Location` names it.
          headers:
            Idempotent-Replayed:
              $ref: "#/components/headers/Idempotent-Replayed"
            Location:
              $ref: "#/components/headers/Location"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "204":
          description: "With events: `Last-Event-ID` is that of `end`."
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: listJobs
      tags:
        - Jobs
      summary: List jobs, newest first
      description: The admin key sees every tenant's. Output above 16 KiB is left out, with `outputOmitted`. Takes a tenant's
        key or the admin key.
      parameters:
        - name: status
          in: query
          schema:
            type: string
            enum:
              - queued
              - running
              - ok
              - error
              - syntax_error
              - memory_limit
              - time_limit
              - step_limit
              - output_limit
              - heap_corruption
              - breakpoint
              - cancelled
              - internal_error
        - name: tenant
          in: query
          schema:
            type: string
            pattern: ^[A-Za-z0-9][\w.-]{0,63}$
        - name: limit
          in: query
          description: 50, up to 1,000.
          schema:
            type: integer
            minimum: 1
            maximum: 1000
        - name: cursor
          in: query
          description: The `next` of a page.
          schema:
            type: string
            pattern: ^[0-9a-f]{8}-[0-9a-f]{4}-7[0-3][0-9a-f]{2}-[0-9a-f]{4}-[0-9a-f]{12}$
      responses:
        "200":
          description: A page of jobs.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/JobPage"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/replay:
    post:
      operationId: replayJob
      tags:
        - Jobs
      summary: Run a job again, with the same request and seed
      description: Each limit and debug option in the body replaces that one of the request. Its calls get the answers that
        they got before. 409 for a job of a kept interpreter. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: wait
          in: query
          description: "`false` answers 202 at once. Otherwise hanging up cancels the work, unless it has an `Idempotency-Key`."
          schema:
            type: boolean
        - name: Idempotency-Key
          in: header
          description: Makes a retry safe. For as long as its jobs are kept, the same key and request give the same jobs, and run
            nothing. Hanging up does not cancel them.
          schema:
            type: string
            minLength: 1
            maxLength: 255
        - name: Last-Event-ID
          in: header
          description: "With events: they start after the one that had this id."
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ReplayRequest"
      responses:
        "200":
          description: "The job, whatever became of the script. With `Accept: text/event-stream`, its events."
          headers:
            Cache-Control:
              $ref: "#/components/headers/Cache-Control"
            Idempotent-Replayed:
              $ref: "#/components/headers/Idempotent-Replayed"
            Location:
              $ref: "#/components/headers/Location"
            X-Accel-Buffering:
              $ref: "#/components/headers/X-Accel-Buffering"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
            text/event-stream: {}
        "202":
          description: When a script makes a `call`, with `wait=false`, or if the service shuts down first. The job is stored, and
            `Location` names it.
          headers:
            Idempotent-Replayed:
              $ref: "#/components/headers/Idempotent-Replayed"
            Location:
              $ref: "#/components/headers/Location"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "204":
          description: "With events: `Last-Event-ID` is that of `end`."
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
        default:
          $ref: "#/components/responses/Problem"
  /v1/batches:
    post:
      operationId: runBatch
      tags:
        - Jobs
      summary: Run one script on many inputs
      description: All of the jobs are queued, or none. Each has the limits to itself. Takes a tenant's key or the admin key.
      parameters:
        - name: wait
          in: query
          description: "`false` answers 202 at once. Otherwise hanging up cancels the work, unless it has an `Idempotency-Key`."
          schema:
            type: boolean
        - name: script
          in: query
          description: "A stored script: `title` for its latest version, or `title@3`."
          schema:
            type: string
            pattern: ^[A-Za-z0-9][\w.-]{0,63}(@[1-9]\d{0,8})?$
        - name: Idempotency-Key
          in: header
          description: Makes a retry safe. For as long as its jobs are kept, the same key and request give the same jobs, and run
            nothing. Hanging up does not cancel them.
          schema:
            type: string
            minLength: 1
            maxLength: 255
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/BatchRequest"
      responses:
        "200":
          description: The jobs, in the order of `runs`.
          headers:
            Idempotent-Replayed:
              $ref: "#/components/headers/Idempotent-Replayed"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Batch"
        "202":
          description: When a script makes a `call`, with `wait=false`, or if the service shuts down first.
          headers:
            Idempotent-Replayed:
              $ref: "#/components/headers/Idempotent-Replayed"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Batch"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}:
    get:
      operationId: getJob
      tags:
        - Jobs
      summary: Read a job
      description: Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: wait
          in: query
          description: "`true` answers when the job has ended, or makes a call."
          schema:
            type: boolean
      responses:
        "200":
          description: The job.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "202":
          description: "With `wait=true`: the job, which has a `call` to be answered."
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      operationId: deleteJob
      tags:
        - Jobs
      summary: Remove a job with its request and reports
      description: One that has not ended is cancelled first. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "204":
          description: It is gone.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/request:
    get:
      operationId: getJobRequest
      tags:
        - Jobs
      summary: Read a job's script, input and options
      description: Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: A request for the same job, with its seed. A setup job's is the body that stores a script.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/JobRequest"
                  - $ref: "#/components/schemas/ScriptRequest"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/cancel:
    post:
      operationId: cancelJob
      tags:
        - Jobs
      summary: Stop a queued or running job
      description: 409 if it has ended, or ends by itself first. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: The job, now `cancelled`.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/debug:
    patch:
      operationId: configureJob
      tags:
        - Jobs
      summary: Change the live options of a queued or running job
      description: 409 if it has ended, or ends before the change reaches it. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/LiveDebug"
      responses:
        "200":
          description: The job, with the change in force.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/events:
    get:
      operationId: getJobEvents
      tags:
        - Jobs
      summary: Follow a job's output and calls
      description: "Server-sent events: `job`; `stdout` and `stderr`, with `text` or `base64`, and `call`, in the order
        written; and `end`, with the job. A second `job` says that a new attempt begins. A stream that closes without
        `end` can be resumed. Takes a tenant's key or the admin key."
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: Last-Event-ID
          in: header
          description: "With events: they start after the one that had this id."
          schema:
            type: string
      responses:
        "200":
          description: The events.
          headers:
            Cache-Control:
              $ref: "#/components/headers/Cache-Control"
            X-Accel-Buffering:
              $ref: "#/components/headers/X-Accel-Buffering"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            text/event-stream: {}
        "204":
          description: "`Last-Event-ID` is that of `end`."
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/calls/{callId}:
    post:
      operationId: answerCall
      tags:
        - Jobs
      summary: Answer a script's call, and wait for the job
      description: The same answer again is harmless. 409 for another, and if the job has ended without one. Takes a tenant's
        key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: callId
          in: path
          required: true
          schema:
            type: string
        - name: wait
          in: query
          description: "`false` answers as soon as the answer is stored."
          schema:
            type: boolean
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Answer"
      responses:
        "200":
          description: The job, which has ended.
          headers:
            Location:
              $ref: "#/components/headers/Location"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "202":
          description: The job, at its next `call`. Also with `wait=false`, or if the service shuts down first.
          headers:
            Location:
              $ref: "#/components/headers/Location"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/memory:
    get:
      operationId: getJobMemory
      tags:
        - Memory
      summary: Read a job's memory figures
      description: Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
      responses:
        "200":
          description: As text, the six lines of `memory info`.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Memory"
            text/plain: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/memory/active:
    get:
      operationId: getJobDump
      tags:
        - Memory
      summary: Dump the blocks that are still allocated
      description: Of a running job as it is now, and of any other where its script ended. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
              - pprof
      responses:
        "200":
          description: As text, `Guardzone-Truncated` says if blocks were left out. As pprof, a gzipped heap profile.
          headers:
            Guardzone-Truncated:
              $ref: "#/components/headers/Guardzone-Truncated"
            Content-Disposition:
              $ref: "#/components/headers/Content-Disposition"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Dump"
            text/plain: {}
            application/octet-stream: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/memory/trace:
    get:
      operationId: getJobTrace
      tags:
        - Memory
      summary: Read the trace of allocations and frees
      description: Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
        - name: after
          in: query
          description: The `next` of an earlier answer.
          schema:
            type: integer
            minimum: 0
            maximum: 9007199254740991
        - name: limit
          in: query
          description: "All that were kept: 100,000."
          schema:
            type: integer
            minimum: 1
            maximum: 100000
      responses:
        "200":
          description: Oldest first. As text, `next` and `dropped` are in `Guardzone-Next` and `Guardzone-Dropped`.
          headers:
            Guardzone-Next:
              $ref: "#/components/headers/Guardzone-Next"
            Guardzone-Dropped:
              $ref: "#/components/headers/Guardzone-Dropped"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Trace"
            text/plain: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/memory/leaks:
    get:
      operationId: getJobLeaks
      tags:
        - Memory
      summary: Read what was never freed
      description: For a job that ran with `debug.leaks`. 409 until it has ended. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
      responses:
        "200":
          description: As text, in MEMWATCH's format.
          headers:
            Guardzone-Truncated:
              $ref: "#/components/headers/Guardzone-Truncated"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Leaks"
            text/plain: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/memory/timeline:
    get:
      operationId: getJobTimeline
      tags:
        - Memory
      summary: Read memory over time
      description: Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: At most 500 samples, the peak among them.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Timeline"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/memory/holders:
    get:
      operationId: getJobHolders
      tags:
        - Memory
      summary: Read who holds the memory
      description: Of a running job as it is now, and of one that ended with `memory_limit` or had `debug.holders`.
        `heapsnapshot` needs that option or a running job. `lua5.3` has none. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
              - heapsnapshot
      responses:
        "200":
          description: As text, it opens with one sentence that explains the memory. `heapsnapshot` opens in Chrome's DevTools.
          headers:
            Guardzone-Truncated:
              $ref: "#/components/headers/Guardzone-Truncated"
            Content-Disposition:
              $ref: "#/components/headers/Content-Disposition"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Holders"
            text/plain: {}
            application/octet-stream: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/profile:
    get:
      operationId: getJobProfile
      tags:
        - Memory
      summary: Read where the steps went, and what each line allocated
      description: Every job has its steps by line, sampled. `debug.profile` adds allocations, freed or not. Takes a tenant's
        key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
              - pprof
      responses:
        "200":
          description: As pprof, a gzipped profile of `steps`, `alloc_objects` and `alloc_space`.
          headers:
            Guardzone-Truncated:
              $ref: "#/components/headers/Guardzone-Truncated"
            Content-Disposition:
              $ref: "#/components/headers/Content-Disposition"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Profile"
            text/plain: {}
            application/octet-stream: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/memory/diff:
    get:
      operationId: getJobDiff
      tags:
        - Memory
      summary: Compare a job's dump with another's
      description: This job's dump less that of `from`, by site. Either may be running; 409 if one is still queued. Takes a
        tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
              - pprof
        - name: from
          in: query
          description: Another job of the same tenant.
          schema:
            type: string
            minLength: 1
          required: true
      responses:
        "200":
          description: As pprof, a gzipped heap profile in which what shrank is negative.
          headers:
            Guardzone-Truncated:
              $ref: "#/components/headers/Guardzone-Truncated"
            Content-Disposition:
              $ref: "#/components/headers/Content-Disposition"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Diff"
            text/plain: {}
            application/octet-stream: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/memory/validate:
    post:
      operationId: validateJob
      tags:
        - Memory
      summary: Check every guard of a running job now
      description: A failure ends the job as `heap_corruption`. 409 if the job is not running. Takes a tenant's key or the
        admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: The verdict, and how many blocks are live.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Validation"
        default:
          $ref: "#/components/responses/Problem"
  /v1/tenants/{id}/memory:
    get:
      operationId: getTenantMemory
      tags:
        - Memory
      summary: Read the memory figures over a tenant's jobs
      description: Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
      responses:
        "200":
          description: Since the service started.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Load"
            text/plain: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/memory:
    get:
      operationId: getMemory
      tags:
        - Memory
      summary: Read the memory figures over all jobs
      description: Takes the admin key.
      parameters:
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
      responses:
        "200":
          description: With the service's own budget.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Load"
            text/plain: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/scripts:
    get:
      operationId: listScripts
      tags:
        - Scripts
      summary: List the tenant's scripts
      description: Takes a tenant's key or the admin key.
      responses:
        "200":
          description: The latest version of each, by id.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  scripts:
                    type: array
                    items:
                      $ref: "#/components/schemas/ScriptVersion"
                required:
                  - scripts
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
  /v1/scripts/{id}:
    put:
      operationId: putScript
      tags:
        - Scripts
      summary: Store a new version of a script
      description: "`setup` runs as a job. If it fails, or the script does not compile, the answer is 422 `setup_failed` with
        that `job`, and nothing is stored. Takes a tenant's key or the admin key."
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ScriptRequest"
      responses:
        "200":
          description: The latest version, which had the same body.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/StoredScriptVersion"
        "201":
          description: The new version.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/StoredScriptVersion"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: getScript
      tags:
        - Scripts
      summary: Read a version of a script, with a list of all
      description: "`{id}@3` names a version, and `{id}` the latest. Takes a tenant's key or the admin key."
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: The version.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Script"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      operationId: deleteScript
      tags:
        - Scripts
      summary: Remove a script, or one version of it
      description: "`{id}@3` names a version. Jobs that were made before can still be read, run and replayed. Takes a tenant's
        key or the admin key."
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No later request finds it.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
        default:
          $ref: "#/components/responses/Problem"
  /v1/scripts/{id}/request:
    get:
      operationId: getScriptRequest
      tags:
        - Scripts
      summary: Read a version's source, setup and files
      description: "`{id}@3` names a version, and `{id}` the latest. Takes a tenant's key or the admin key."
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: A body that stores the same version.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ScriptRequest"
        default:
          $ref: "#/components/responses/Problem"
  /v1/jobs/{id}/script:
    get:
      operationId: getJobScript
      tags:
        - Scripts
      summary: Read the source, setup and files of the version that a job ran
      description: Also after that version has been deleted. 404 for a job of no stored script. Takes a tenant's key or the
        admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: The request of the version's setup job.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ScriptRequest"
        default:
          $ref: "#/components/responses/Problem"
  /v1/interpreters:
    post:
      operationId: createInterpreter
      tags:
        - Interpreters
      summary: Make an interpreter that is kept between jobs
      description: It leases its memory limit until it ends. 409 past the tenant's `maxInterpreters`, or past half of a
        budget. 422 `setup_failed`, with that `job`, if its setup fails. Takes a tenant's key or the admin key.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/InterpreterRequest"
      responses:
        "201":
          description: The interpreter.
          headers:
            Location:
              $ref: "#/components/headers/Location"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Interpreter"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: listInterpreters
      tags:
        - Interpreters
      summary: List kept interpreters, oldest first
      description: The admin key sees every tenant's. Takes a tenant's key or the admin key.
      parameters:
        - name: tenant
          in: query
          schema:
            type: string
            pattern: ^[A-Za-z0-9][\w.-]{0,63}$
      responses:
        "200":
          description: All of them.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  interpreters:
                    type: array
                    items:
                      $ref: "#/components/schemas/Interpreter"
                required:
                  - interpreters
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
  /v1/interpreters/{id}:
    get:
      operationId: getInterpreter
      tags:
        - Interpreters
      summary: Read a kept interpreter
      description: 410 `interpreter_lost` after its node has stopped. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: The interpreter.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Interpreter"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      operationId: deleteInterpreter
      tags:
        - Interpreters
      summary: End a kept interpreter
      description: Its jobs that have not ended are cancelled. 410 `interpreter_lost` after its node has stopped. Takes a
        tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "204":
          description: It is gone, and its lease is back.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
        default:
          $ref: "#/components/responses/Problem"
  /v1/interpreters/{id}/memory:
    get:
      operationId: getInterpreterMemory
      tags:
        - Interpreters
      summary: Read a kept interpreter's memory figures
      description: Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
      responses:
        "200":
          description: As text, the six lines of `memory info`.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Memory"
            text/plain: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/interpreters/{id}/memory/active:
    get:
      operationId: getInterpreterDump
      tags:
        - Interpreters
      summary: Dump a kept interpreter's blocks
      description: All that its jobs have allocated and not freed, by job and line. While one runs, as it is now. Takes a
        tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
              - pprof
      responses:
        "200":
          description: As text, `Guardzone-Truncated` says if blocks were left out. As pprof, a gzipped heap profile.
          headers:
            Guardzone-Truncated:
              $ref: "#/components/headers/Guardzone-Truncated"
            Content-Disposition:
              $ref: "#/components/headers/Content-Disposition"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Dump"
            text/plain: {}
            application/octet-stream: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/interpreters/{id}/memory/holders:
    get:
      operationId: getInterpreterHolders
      tags:
        - Interpreters
      summary: Read who holds a kept interpreter's memory
      description: As it is now. If no job is running in it, this waits for a turn and counts as a job does. Takes a tenant's
        key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: format
          in: query
          schema:
            type: string
            enum:
              - json
              - text
              - heapsnapshot
      responses:
        "200":
          description: As text, it opens with one sentence that explains the memory. `heapsnapshot` opens in Chrome's DevTools.
          headers:
            Guardzone-Truncated:
              $ref: "#/components/headers/Guardzone-Truncated"
            Content-Disposition:
              $ref: "#/components/headers/Content-Disposition"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Holders"
            text/plain: {}
            application/octet-stream: {}
        default:
          $ref: "#/components/responses/Problem"
  /v1/tenants:
    get:
      operationId: listTenants
      tags:
        - Tenants
      summary: List the tenants
      description: Takes the admin key.
      responses:
        "200":
          description: All of them, by id.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  tenants:
                    type: array
                    items:
                      $ref: "#/components/schemas/Tenant"
                required:
                  - tenants
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
  /v1/tenants/{id}:
    put:
      operationId: putTenant
      tags:
        - Tenants
      summary: Create a tenant, or replace its settings
      description: A setting that is left out takes its default. Keys are kept, and so are the options that `debug` does not
        name. Takes the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/TenantSettings"
      responses:
        "200":
          description: The settings were replaced.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Tenant"
        "201":
          description: The tenant was created.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Tenant"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: getTenant
      tags:
        - Tenants
      summary: Read a tenant's settings
      description: Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: The tenant.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Tenant"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      operationId: deleteTenant
      tags:
        - Tenants
      summary: Remove a tenant with its keys, scripts and jobs
      description: Jobs that have not ended are cancelled. The tenant `default` cannot be removed. Takes the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "204":
          description: It is gone.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
        default:
          $ref: "#/components/responses/Problem"
  /v1/tenants/{id}/debug:
    patch:
      operationId: configureTenant
      tags:
        - Tenants
      summary: Change the live options of a tenant's queued, running and later jobs
      description: A later job's own `debug` comes before the tenant's. Takes a tenant's key or the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/LiveDebug"
      responses:
        "200":
          description: The tenant.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Tenant"
        default:
          $ref: "#/components/responses/Problem"
  /v1/tenants/{id}/keys:
    post:
      operationId: createKey
      tags:
        - Tenants
      summary: Make a key for a tenant
      description: Takes the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "201":
          description: The key. Only its hash is stored.
          headers:
            Cache-Control:
              $ref: "#/components/headers/Cache-Control"
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  id:
                    type: string
                  key:
                    type: string
                    description: Shown only here.
                  createdAt:
                    type: string
                    format: date-time
                required:
                  - id
                  - key
                  - createdAt
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: listKeys
      tags:
        - Tenants
      summary: List the ids of a tenant's keys
      description: Takes the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: Oldest first.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  keys:
                    type: array
                    items:
                      type: object
                      properties:
                        id:
                          type: string
                        createdAt:
                          type: string
                          format: date-time
                      required:
                        - id
                        - createdAt
                      additionalProperties: false
                required:
                  - keys
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
  /v1/tenants/{id}/keys/{keyId}:
    delete:
      operationId: revokeKey
      tags:
        - Tenants
      summary: Revoke a key
      description: Takes the admin key.
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
        - name: keyId
          in: path
          required: true
          schema:
            type: string
      responses:
        "204":
          description: No later request is taken with it.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
        default:
          $ref: "#/components/responses/Problem"
  /v1/languages:
    get:
      operationId: listLanguages
      tags:
        - Service
      summary: List the languages
      description: Takes a tenant's key or the admin key.
      responses:
        "200":
          description: Those that are not available too.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  languages:
                    type: array
                    items:
                      type: object
                      properties:
                        id:
                          type: string
                        aliases:
                          type: array
                          items:
                            type: string
                        version:
                          type: string
                        defaultName:
                          type: string
                        notes:
                          type: array
                          items:
                            type: string
                          description: How it differs from the stock interpreter.
                        available:
                          type: boolean
                        baselineBytes:
                          type: integer
                          minimum: 0
                        maxMemoryBytes:
                          type: integer
                          minimum: 0
                          description: The largest memory limit that this machine can serve. Budgets may allow less.
                        realBytesPerByte:
                          description: "If its sizes are modelled: the most real memory for each byte charged."
                          type: integer
                          minimum: 0
                        canKeep:
                          type: boolean
                          description: Whether an interpreter of it can be kept between jobs.
                        reason:
                          description: Why it is not available.
                          type:
                            - string
                            - "null"
                      required:
                        - id
                        - aliases
                        - version
                        - defaultName
                        - notes
                        - available
                        - baselineBytes
                        - maxMemoryBytes
                        - canKeep
                        - reason
                      additionalProperties: false
                required:
                  - languages
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
  /v1/caller:
    get:
      operationId: getCaller
      tags:
        - Service
      summary: Learn whom a key stands for
      description: Takes a tenant's key or the admin key.
      responses:
        "200":
          description: The tenant, and whether it may administer.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  tenant:
                    type: string
                  admin:
                    type: boolean
                required:
                  - tenant
                  - admin
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
  /metrics:
    get:
      operationId: getMetrics
      tags:
        - Service
      summary: Scrape the Prometheus metrics
      description: Takes the metrics key or the admin key.
      responses:
        "200":
          description: Prometheus's text format.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            text/plain: {}
        default:
          $ref: "#/components/responses/Problem"
  /healthz:
    get:
      operationId: getHealth
      tags:
        - Service
      summary: Learn whether the process answers
      description: Takes no key.
      security: []
      responses:
        "200":
          description: It does.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  status:
                    type: string
                    const: ok
                required:
                  - status
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
  /readyz:
    get:
      operationId: getReadiness
      tags:
        - Service
      summary: Learn whether new jobs are taken
      description: 503 while the store cannot be written, no worker can start, or the service has been told to stop. Takes no key.
      security: []
      responses:
        "200":
          description: They are.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/json:
              schema:
                type: object
                properties:
                  status:
                    type: string
                    const: ok
                required:
                  - status
                additionalProperties: false
        default:
          $ref: "#/components/responses/Problem"
  /openapi.yaml:
    get:
      operationId: getOpenApi
      tags:
        - Service
      summary: Read this description
      description: Takes no key.
      security: []
      responses:
        "200":
          description: OpenAPI 3.1.
          headers:
            X-Content-Type-Options:
              $ref: "#/components/headers/X-Content-Type-Options"
            Access-Control-Allow-Origin:
              $ref: "#/components/headers/Access-Control-Allow-Origin"
            Access-Control-Expose-Headers:
              $ref: "#/components/headers/Access-Control-Expose-Headers"
            Vary:
              $ref: "#/components/headers/Vary"
          content:
            application/yaml: {}
        default:
          $ref: "#/components/responses/Problem"
components:
  securitySchemes:
    key:
      type: http
      scheme: bearer
  headers:
    Allow:
      description: "With 405: the methods that the path takes."
      schema:
        type: string
    Cache-Control:
      description: "`no-store`, since the answer holds a secret or is a stream of events."
      schema:
        type: string
    Content-Disposition:
      description: "As pprof: a name for the file."
      schema:
        type: string
    Guardzone-Dropped:
      description: "As text: `dropped`."
      schema:
        type: integer
    Guardzone-Next:
      description: "As text: `next`, unless it is null."
      schema:
        type: integer
    Guardzone-Truncated:
      description: "As text: `truncated`."
      schema:
        type: boolean
    Idempotent-Replayed:
      description: An earlier request with this `Idempotency-Key` made the jobs.
      schema:
        type: boolean
    Location:
      description: The job's path, if it has not ended or with `wait=false`.
      schema:
        type: string
    Retry-After:
      description: "With 429, and 503 but for `language_unavailable`: seconds to wait."
      schema:
        type: integer
    WWW-Authenticate:
      description: "With 401: `Bearer`."
      schema:
        type: string
    X-Accel-Buffering:
      description: "With events: `no`, so that a proxy passes each on at once."
      schema:
        type: string
    X-Content-Type-Options:
      description: "`nosniff`."
      schema:
        type: string
    Access-Control-Allow-Origin:
      description: For an `Origin` that `--cors-origins` names.
      schema:
        type: string
    Access-Control-Expose-Headers:
      description: For an `Origin` that `--cors-origins` names.
      schema:
        type: string
    Vary:
      description: "With `--cors-origins`: `origin`."
      schema:
        type: string
  responses:
    Problem:
      description: A refusal. 429 and most 503s come with `Retry-After`.
      headers:
        Allow:
          $ref: "#/components/headers/Allow"
        Retry-After:
          $ref: "#/components/headers/Retry-After"
        WWW-Authenticate:
          $ref: "#/components/headers/WWW-Authenticate"
        X-Content-Type-Options:
          $ref: "#/components/headers/X-Content-Type-Options"
        Access-Control-Allow-Origin:
          $ref: "#/components/headers/Access-Control-Allow-Origin"
        Access-Control-Expose-Headers:
          $ref: "#/components/headers/Access-Control-Expose-Headers"
        Vary:
          $ref: "#/components/headers/Vary"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
  schemas:
    Job:
      type: object
      properties:
        id:
          type: string
        tenant:
          type: string
        language:
          type: string
        status:
          type: string
          enum:
            - queued
            - running
            - ok
            - error
            - syntax_error
            - memory_limit
            - time_limit
            - step_limit
            - output_limit
            - heap_corruption
            - breakpoint
            - cancelled
            - internal_error
        result:
          description: Any JSON value. It may hold 64-bit integers.
        stdout:
          type: string
        stderr:
          type: string
        stdoutBase64:
          description: The exact bytes, if they are not UTF-8.
          type: string
        stderrBase64:
          description: The exact bytes, if they are not UTF-8.
          type: string
        files:
          description: "With `returnFiles`: the written files that match, as text if they are UTF-8."
          type: object
          propertyNames:
            type: string
          additionalProperties:
            $ref: "#/components/schemas/FileContents"
        call:
          description: The call whose answer it waits for. It counts as output.
          $ref: "#/components/schemas/Call"
        outputOmitted:
          description: "The output was left out for its size: read the job by its id."
          type: boolean
          const: true
        name:
          type: string
        script:
          description: The version of a stored script that it ran, such as `title@3`.
          type: string
        interpreter:
          description: The id of the kept interpreter that it runs in.
          type: string
        sourceFile:
          description: "In an interpreter, once it has started: the name of its own source in errors and dumps, such as
            `main.lua#3`."
          type: string
        previousJob:
          description: "In an interpreter, once it has started: the job that ran there before it."
          type: string
        setupJob:
          description: "In an interpreter, once it has started: the job whose request has the interpreter's files and setup."
          type: string
        exitCode:
          type:
            - number
            - "null"
        warnings:
          type: array
          items:
            type: string
        error:
          anyOf:
            - type: object
              properties:
                message:
                  type: string
                file:
                  type: string
                line:
                  type: integer
                  minimum: 0
                  description: 0 is work outside any line, such as compiling.
                traceback:
                  type: string
              required:
                - message
                - file
                - line
                - traceback
              additionalProperties: false
            - type: "null"
        memory:
          $ref: "#/components/schemas/Memory"
        usage:
          type: object
          properties:
            queueMs:
              type: integer
              minimum: 0
            runMs:
              type: number
            steps:
              type: integer
              minimum: 0
            pausedMs:
              description: Time for which it gave way to other jobs, or waited for answers. It is no part of `runMs`. Absent if 0.1.0
                stored the job.
              type: number
          required:
            - queueMs
            - runMs
            - steps
          additionalProperties: false
        limits:
          type: object
          properties:
            memoryBytes:
              type: integer
              minimum: 0
            timeMs:
              type: integer
              minimum: 0
            steps:
              anyOf:
                - type: integer
                  minimum: 0
                - type: "null"
            outputBytes:
              type: integer
              minimum: 0
            waitMs:
              description: Present if the job has `functions`, or asked for it.
              type: integer
              minimum: 0
          required:
            - memoryBytes
            - timeMs
            - steps
            - outputBytes
          additionalProperties: false
        debug:
          type: object
          properties:
            trace:
              type: boolean
              description: Records every allocation and free, and keeps the last 100,000.
            traceOnAtMalloc:
              anyOf:
                - type: integer
                  minimum: 1
                  maximum: 9007199254740991
                - type: "null"
              description: Tracing starts at this allocation.
            breakOnMalloc:
              anyOf:
                - type: integer
                  minimum: 1
                  maximum: 9007199254740991
                - type: "null"
              description: The job stops at this allocation, with `breakpoint`.
            validate:
              type: boolean
              description: Checks every block at every allocation and free.
            checkHeap:
              anyOf:
                - type: object
                  properties:
                    start:
                      type: integer
                      minimum: 0
                      maximum: 9007199254740991
                    each:
                      type: integer
                      minimum: 1
                      maximum: 9007199254740991
                  required:
                    - start
                    - each
                  additionalProperties: false
                - type: "null"
              description: Checks every block and the allocator's lists after `start` operations, then every `each`.
            guardBytes:
              type: integer
              minimum: 8
              maximum: 4096
              description: The size of each guard zone.
            scribble:
              type: boolean
              description: Fills new blocks with 0xAA and freed ones with 0x55, and reports later writes.
            stacks:
              type: boolean
              description: Records the script's call stack for each block.
            leaks:
              type: boolean
              description: Closes the interpreter after the script, and reports what was never freed.
            rawMemory:
              type: boolean
              description: Gives the script raw blocks.
            fence:
              type: boolean
              description: An access outside a raw block, or to a freed one, stops the job at that line.
            dumpBlocks:
              type: integer
              minimum: 0
              maximum: 1000000
              description: "How many of the largest blocks a dump lists: 1,000."
            holders:
              type: boolean
              description: Keeps who holds the memory at the end, whatever the status, and the graph for DevTools.
            profile:
              type: boolean
              description: Adds what each line allocated to the profile, and with `stacks` whole call stacks.
          required:
            - trace
            - traceOnAtMalloc
            - breakOnMalloc
            - validate
            - checkHeap
            - guardBytes
            - scribble
            - stacks
            - leaks
            - rawMemory
            - fence
            - dumpBlocks
          additionalProperties: false
        seed:
          type: integer
          minimum: -9007199254740991
          maximum: 9007199254740991
        attempts:
          type: integer
          minimum: 0
          description: How often it was started. More than 1 after a crash of the service.
        build:
          description: Names the build of the interpreters that ran it. Null until it starts; absent if 0.1.0 stored it.
          type:
            - string
            - "null"
        createdAt:
          type: string
          format: date-time
        finishedAt:
          anyOf:
            - type: string
              format: date-time
            - type: "null"
      required:
        - id
        - tenant
        - language
        - status
        - result
        - stdout
        - stderr
        - name
        - exitCode
        - warnings
        - error
        - memory
        - usage
        - limits
        - debug
        - seed
        - attempts
        - createdAt
        - finishedAt
      additionalProperties: false
    FileContents:
      anyOf:
        - type: string
        - type: object
          properties:
            base64:
              type: string
          required:
            - base64
          additionalProperties: false
      description: Text, or any bytes as base64.
    Call:
      type: object
      properties:
        id:
          type: integer
          minimum: 0
          description: Counts from 1.
        name:
          type: string
        args:
          type: array
          items: {}
          description: They may hold 64-bit integers.
      required:
        - id
        - name
        - args
      additionalProperties: false
    Memory:
      type: object
      properties:
        totalMallocs:
          type: integer
          minimum: 0
        totalFrees:
          type: integer
          minimum: 0
        currentPackets:
          type: integer
          minimum: 0
        currentBytes:
          type: integer
          minimum: 0
        maximumPackets:
          type: integer
          minimum: 0
        maximumBytes:
          type: integer
          minimum: 0
        refusals:
          type: integer
          minimum: 0
        baselineBytes:
          type: integer
          minimum: 0
        footprintBytes:
          type: integer
          minimum: 0
        maximumAtMalloc:
          description: The allocation at which `maximumBytes` was reached, for `breakOnMalloc`. Absent if 0.1.0 stored the job.
          type: integer
          minimum: 0
      required:
        - totalMallocs
        - totalFrees
        - currentPackets
        - currentBytes
        - maximumPackets
        - maximumBytes
        - refusals
        - baselineBytes
        - footprintBytes
      additionalProperties: false
    JobRequest:
      type: object
      properties:
        language:
          type: string
          description: An id or alias from `GET /v1/languages`, in any letter case.
        script:
          type: string
          pattern: ^[A-Za-z0-9][\w.-]{0,63}(@[1-9]\d{0,8})?$
          description: "A stored script: `title` for its latest version, or `title@3`."
        interpreter:
          type: string
          description: A kept interpreter to run in. With no source, the job runs the interpreter's stored script.
        source:
          description: The script. Give this, `sourceBase64`, `main` or `script`.
          type: string
        sourceBase64:
          description: The script file's bytes, in whatever encoding it was saved.
          type: string
        main:
          type: string
          minLength: 1
          description: The path in `files` that is the script, in place of `source`.
        name:
          type: string
          minLength: 1
          maxLength: 255
          description: "The file name in errors, dumps and traces: `main.lua` or `main.tcl`."
        input:
          description: Any JSON value, at most 128 levels deep. 64-bit integers stay exact.
        stdin:
          type: string
        stdinBase64:
          type: string
          description: Standard input as bytes, in place of `stdin`.
        args:
          maxItems: 10000
          type: array
          items:
            type: string
        seed:
          type: integer
          minimum: -9007199254740991
          maximum: 9007199254740991
          description: Seeds the random generator. Random if left out, and reported with the job.
        modules:
          description: Name to source, for Lua's `require` and Tcl's `source`. At most 1,000.
          type: object
          maxProperties: 1000
          additionalProperties:
            type: string
        files:
          description: "Path to contents: at most 5,000 files, in the working folder `/job`."
          type: object
          maxProperties: 5000
          additionalProperties:
            $ref: "#/components/schemas/FileContents"
        env:
          description: Name to value, for `os.getenv` and `$env`. At most 1,000.
          type: object
          maxProperties: 1000
          additionalProperties:
            type: string
            maxLength: 131072
        returnFiles:
          description: Glob patterns. The written files that match come back in `files`, and count as output.
          maxItems: 32
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
        functions:
          description: "The caller's functions that the script may call: `host.NAME(…)` in Lua, and `host NAME …` in Tcl."
          maxItems: 1000
          type: array
          items:
            type: string
            pattern: ^[A-Za-z_]\w{0,63}$
        limits:
          $ref: "#/components/schemas/Limits"
        debug:
          $ref: "#/components/schemas/Debug"
      additionalProperties: false
    Limits:
      type: object
      properties:
        memoryBytes:
          description: The most the interpreter may hold, in bytes or as a size such as "4MiB". 16 MiB, up to the tenant's
            `maxJobBytes`.
          anyOf:
            - type: integer
              minimum: 0
              maximum: 9007199254740991
            - type: string
        timeMs:
          description: Running time, the queue not counted, in milliseconds or as a time such as "2s". 5,000, up to the tenant's
            `maxTimeMs`.
          anyOf:
            - type: integer
              minimum: 1
              maximum: 9007199254740991
            - type: string
        steps:
          anyOf:
            - type: integer
              minimum: 1
              maximum: 9007199254740991
            - type: "null"
          description: "Metering steps: a CPU limit that does not depend on load."
        outputBytes:
          description: stdout, stderr, the result, returned files and the arguments of calls together. 1 MiB, up to the tenant's
            `maxOutputBytes`.
          anyOf:
            - type: integer
              minimum: 0
              maximum: 16777216
            - type: string
        waitMs:
          description: "How long it may wait for the answers to all of its calls together: 30,000, up to an hour."
          anyOf:
            - type: integer
              minimum: 1
              maximum: 3600000
            - type: string
      additionalProperties: false
    Debug:
      type: object
      properties:
        trace:
          type: boolean
          description: Records every allocation and free, and keeps the last 100,000.
        traceOnAtMalloc:
          anyOf:
            - type: integer
              minimum: 1
              maximum: 9007199254740991
            - type: "null"
          description: Tracing starts at this allocation.
        breakOnMalloc:
          anyOf:
            - type: integer
              minimum: 1
              maximum: 9007199254740991
            - type: "null"
          description: The job stops at this allocation, with `breakpoint`.
        validate:
          type: boolean
          description: Checks every block at every allocation and free.
        checkHeap:
          anyOf:
            - type: object
              properties:
                start:
                  type: integer
                  minimum: 0
                  maximum: 9007199254740991
                each:
                  type: integer
                  minimum: 1
                  maximum: 9007199254740991
              required:
                - start
                - each
              additionalProperties: false
            - type: "null"
          description: Checks every block and the allocator's lists after `start` operations, then every `each`.
        guardBytes:
          type: integer
          minimum: 8
          maximum: 4096
          description: The size of each guard zone.
        scribble:
          type: boolean
          description: Fills new blocks with 0xAA and freed ones with 0x55, and reports later writes.
        stacks:
          type: boolean
          description: Records the script's call stack for each block.
        leaks:
          type: boolean
          description: Closes the interpreter after the script, and reports what was never freed.
        rawMemory:
          type: boolean
          description: Gives the script raw blocks.
        fence:
          type: boolean
          description: An access outside a raw block, or to a freed one, stops the job at that line.
        dumpBlocks:
          type: integer
          minimum: 0
          maximum: 1000000
          description: "How many of the largest blocks a dump lists: 1,000."
        holders:
          type: boolean
          description: Keeps who holds the memory at the end, whatever the status, and the graph for DevTools.
        profile:
          type: boolean
          description: Adds what each line allocated to the profile, and with `stacks` whole call stacks.
      additionalProperties: false
      description: All are off unless the tenant has them on.
    ReplayRequest:
      type: object
      properties:
        limits:
          $ref: "#/components/schemas/Limits"
        debug:
          $ref: "#/components/schemas/Debug"
      additionalProperties: false
    Batch:
      type: object
      properties:
        jobs:
          type: array
          items:
            $ref: "#/components/schemas/Job"
      required:
        - jobs
      additionalProperties: false
    BatchRequest:
      type: object
      properties:
        language:
          type: string
          description: An id or alias from `GET /v1/languages`, in any letter case.
        script:
          type: string
          pattern: ^[A-Za-z0-9][\w.-]{0,63}(@[1-9]\d{0,8})?$
          description: "A stored script: `title` for its latest version, or `title@3`."
        interpreter:
          type: string
          description: A kept interpreter to run in. With no source, the job runs the interpreter's stored script.
        source:
          description: The script. Give this, `sourceBase64`, `main` or `script`.
          type: string
        sourceBase64:
          description: The script file's bytes, in whatever encoding it was saved.
          type: string
        main:
          type: string
          minLength: 1
          description: The path in `files` that is the script, in place of `source`.
        name:
          type: string
          minLength: 1
          maxLength: 255
          description: "The file name in errors, dumps and traces: `main.lua` or `main.tcl`."
        input:
          description: Any JSON value, at most 128 levels deep. 64-bit integers stay exact.
        stdin:
          type: string
        stdinBase64:
          type: string
          description: Standard input as bytes, in place of `stdin`.
        args:
          maxItems: 10000
          type: array
          items:
            type: string
        seed:
          type: integer
          minimum: -9007199254740991
          maximum: 9007199254740991
          description: Seeds the random generator. Random if left out, and reported with the job.
        modules:
          description: Name to source, for Lua's `require` and Tcl's `source`. At most 1,000.
          type: object
          maxProperties: 1000
          additionalProperties:
            type: string
        files:
          description: "Path to contents: at most 5,000 files, in the working folder `/job`."
          type: object
          maxProperties: 5000
          additionalProperties:
            $ref: "#/components/schemas/FileContents"
        env:
          description: Name to value, for `os.getenv` and `$env`. At most 1,000.
          type: object
          maxProperties: 1000
          additionalProperties:
            type: string
            maxLength: 131072
        returnFiles:
          description: Glob patterns. The written files that match come back in `files`, and count as output.
          maxItems: 32
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
        functions:
          description: "The caller's functions that the script may call: `host.NAME(…)` in Lua, and `host NAME …` in Tcl."
          maxItems: 1000
          type: array
          items:
            type: string
            pattern: ^[A-Za-z_]\w{0,63}$
        limits:
          $ref: "#/components/schemas/Limits"
        debug:
          $ref: "#/components/schemas/Debug"
        runs:
          minItems: 1
          maxItems: 1000
          type: array
          items:
            type: object
            properties:
              input:
                description: Any JSON value, at most 128 levels deep. 64-bit integers stay exact.
              stdin:
                type: string
              stdinBase64:
                type: string
                description: Standard input as bytes, in place of `stdin`.
              args:
                maxItems: 10000
                type: array
                items:
                  type: string
              seed:
                type: integer
                minimum: -9007199254740991
                maximum: 9007199254740991
                description: Seeds the random generator. Random if left out, and reported with the job.
            additionalProperties: false
          description: One job for each. What a run leaves out comes from the request.
      required:
        - runs
      additionalProperties: false
    JobPage:
      type: object
      properties:
        jobs:
          type: array
          items:
            $ref: "#/components/schemas/Job"
        next:
          description: The `cursor` of the next page.
          type:
            - string
            - "null"
      required:
        - jobs
        - next
      additionalProperties: false
    ScriptRequest:
      type: object
      properties:
        source:
          description: The script. Give this, `sourceBase64`, `main` or `script`.
          type: string
        sourceBase64:
          description: The script file's bytes, in whatever encoding it was saved.
          type: string
        main:
          type: string
          minLength: 1
          description: The path in `files` that is the script, in place of `source`.
        name:
          type: string
          minLength: 1
          maxLength: 255
          description: "The file name in errors, dumps and traces: `main.lua` or `main.tcl`."
        modules:
          description: Name to source, for Lua's `require` and Tcl's `source`. At most 1,000.
          type: object
          maxProperties: 1000
          additionalProperties:
            type: string
        files:
          description: "Path to contents: at most 5,000 files, in the working folder `/job`."
          type: object
          maxProperties: 5000
          additionalProperties:
            $ref: "#/components/schemas/FileContents"
        env:
          description: Name to value, for `os.getenv` and `$env`. At most 1,000.
          type: object
          maxProperties: 1000
          additionalProperties:
            type: string
            maxLength: 131072
        language:
          type: string
          description: An id or alias from `GET /v1/languages`, in any letter case.
        setup:
          description: Runs once. Every job of the script starts from the state that it leaves.
          type: string
        seed:
          description: Seeds `setup`. Each job has a seed of its own.
          type: integer
          minimum: -9007199254740991
          maximum: 9007199254740991
        returnFiles:
          description: Glob patterns. The written files that match come back in `files`, and count as output.
          maxItems: 32
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
        functions:
          description: "The caller's functions that the script may call: `host.NAME(…)` in Lua, and `host NAME …` in Tcl."
          maxItems: 1000
          type: array
          items:
            type: string
            pattern: ^[A-Za-z_]\w{0,63}$
        limits:
          $ref: "#/components/schemas/Limits"
        debug:
          $ref: "#/components/schemas/Debug"
      required:
        - language
      additionalProperties: false
    LiveDebug:
      type: object
      properties:
        trace:
          type: boolean
          description: Records every allocation and free, and keeps the last 100,000.
        traceOnAtMalloc:
          anyOf:
            - type: integer
              minimum: 1
              maximum: 9007199254740991
            - type: "null"
          description: Tracing starts at this allocation.
        breakOnMalloc:
          anyOf:
            - type: integer
              minimum: 1
              maximum: 9007199254740991
            - type: "null"
          description: The job stops at this allocation, with `breakpoint`.
        validate:
          type: boolean
          description: Checks every block at every allocation and free.
        checkHeap:
          anyOf:
            - type: object
              properties:
                start:
                  type: integer
                  minimum: 0
                  maximum: 9007199254740991
                each:
                  type: integer
                  minimum: 1
                  maximum: 9007199254740991
              required:
                - start
                - each
              additionalProperties: false
            - type: "null"
          description: Checks every block and the allocator's lists after `start` operations, then every `each`.
      additionalProperties: false
      description: The options that can change while a job runs. `null` switches a number off.
    Answer:
      type: object
      properties:
        result:
          description: Any JSON value, converted as `input` is.
        error:
          type: string
          description: "In place of `result`: an error that the script can catch."
      additionalProperties: false
    Dump:
      type: object
      properties:
        currentBytes:
          type: integer
          minimum: 0
        currentPackets:
          type: integer
          minimum: 0
        baseline:
          type: object
          properties:
            bytes:
              type: integer
              minimum: 0
            packets:
              type: integer
              minimum: 0
          required:
            - bytes
            - packets
          additionalProperties: false
          description: What is left of the interpreter's start-up.
        truncated:
          type: boolean
          description: Blocks beyond `debug.dumpBlocks` were left out.
        stacksTruncated:
          type: boolean
          description: Some call stacks were cut short or not kept.
        sites:
          type: array
          items:
            type: object
            properties:
              file:
                type: string
              line:
                type: integer
                minimum: 0
                description: 0 is work outside any line, such as compiling.
              kind:
                type: string
              bytes:
                type: integer
                minimum: 0
              packets:
                type: integer
                minimum: 0
            required:
              - file
              - line
              - kind
              - bytes
              - packets
            additionalProperties: false
        blocks:
          type: array
          items:
            type: object
            properties:
              serial:
                type: integer
                minimum: 0
              start:
                type: integer
                minimum: 0
              end:
                type: integer
                minimum: 0
                description: Inclusive.
              size:
                type: integer
                minimum: 0
              kind:
                type: string
              file:
                type: string
              line:
                type: integer
                minimum: 0
                description: 0 is work outside any line, such as compiling.
              tag:
                type:
                  - string
                  - "null"
              stack:
                description: With `debug.stacks`; innermost first.
                type: array
                items:
                  type: object
                  properties:
                    function:
                      type: string
                    file:
                      type: string
                    line:
                      type: integer
                      minimum: 0
                      description: 0 is work outside any line, such as compiling.
                  required:
                    - function
                    - file
                    - line
                  additionalProperties: false
            required:
              - serial
              - start
              - end
              - size
              - kind
              - file
              - line
              - tag
            additionalProperties: false
      required:
        - currentBytes
        - currentPackets
        - baseline
        - truncated
        - stacksTruncated
        - sites
        - blocks
      additionalProperties: false
    Trace:
      type: object
      properties:
        next:
          anyOf:
            - type: integer
              minimum: 0
            - type: "null"
          description: The `after` that gives the events to come; null when none can.
        dropped:
          type: integer
          minimum: 0
          description: How many of the oldest events were not kept.
        events:
          type: array
          items:
            type: object
            properties:
              op:
                type: string
                enum:
                  - ckalloc
                  - ckfree
              serial:
                type: integer
                minimum: 0
              address:
                type: integer
                minimum: 0
              size:
                type: integer
                minimum: 0
              file:
                type: string
              line:
                type: integer
                minimum: 0
                description: 0 is work outside any line, such as compiling.
            required:
              - op
              - serial
              - address
              - size
              - file
              - line
            additionalProperties: false
      required:
        - next
        - dropped
        - events
      additionalProperties: false
    Leaks:
      type: object
      properties:
        allocations:
          type: integer
          minimum: 0
        largestBytes:
          type: integer
          minimum: 0
        totalBytes:
          type: integer
          minimum: 0
        unfreedBytes:
          type: integer
          minimum: 0
        truncated:
          type: boolean
          description: Blocks beyond `debug.dumpBlocks` were left out.
        unfreed:
          type: array
          items:
            type: object
            properties:
              serial:
                type: integer
                minimum: 0
              start:
                type: integer
                minimum: 0
              end:
                type: integer
                minimum: 0
                description: Inclusive.
              size:
                type: integer
                minimum: 0
              kind:
                type: string
              file:
                type: string
              line:
                type: integer
                minimum: 0
                description: 0 is work outside any line, such as compiling.
              tag:
                type:
                  - string
                  - "null"
              stack:
                description: With `debug.stacks`; innermost first.
                type: array
                items:
                  type: object
                  properties:
                    function:
                      type: string
                    file:
                      type: string
                    line:
                      type: integer
                      minimum: 0
                      description: 0 is work outside any line, such as compiling.
                  required:
                    - function
                    - file
                    - line
                  additionalProperties: false
              firstBytes:
                type: string
                description: At most 16, in hexadecimal.
            required:
              - serial
              - start
              - end
              - size
              - kind
              - file
              - line
              - tag
              - firstBytes
            additionalProperties: false
      required:
        - allocations
        - largestBytes
        - totalBytes
        - unfreedBytes
        - truncated
        - unfreed
      additionalProperties: false
    Timeline:
      type: object
      properties:
        samples:
          type: array
          items:
            type: object
            properties:
              ms:
                type: number
              bytes:
                type: integer
                minimum: 0
              packets:
                type: integer
                minimum: 0
            required:
              - ms
              - bytes
              - packets
            additionalProperties: false
      required:
        - samples
      additionalProperties: false
    Holders:
      type: object
      properties:
        explanation:
          type: string
          description: One sentence, with its paths between backticks.
        currentBytes:
          type: integer
          minimum: 0
        garbageBytes:
          type: integer
          minimum: 0
          description: What nothing holds.
        refusedBytes:
          type: integer
          minimum: 0
          description: The request that ended the job with `memory_limit`, or 0.
        truncated:
          type: boolean
          description: The walk met a bound, so holders may hold more than they are said to.
        holders:
          type: array
          items:
            $ref: "#/components/schemas/Holder"
          description: Largest first. None is inside another.
        sites:
          type: array
          items:
            type: object
            properties:
              file:
                type: string
              line:
                type: integer
                minimum: 0
                description: 0 is work outside any line, such as compiling.
              kind:
                type: string
              bytes:
                type: integer
                minimum: 0
              packets:
                type: integer
                minimum: 0
              path:
                type:
                  - string
                  - "null"
            required:
              - file
              - line
              - kind
              - bytes
              - packets
              - path
            additionalProperties: false
          description: The dump's largest sites, each with the path that holds most of it, or null if it is all garbage.
      required:
        - explanation
        - currentBytes
        - garbageBytes
        - refusedBytes
        - truncated
        - holders
        - sites
      additionalProperties: false
    Holder:
      type: object
      properties:
        path:
          type: string
          description: The shortest, as the script would write it. Like elements are `[*]`, or `(*)` in Tcl.
        kind:
          type: string
        file:
          type: string
        line:
          type: integer
          minimum: 0
          description: 0 is work outside any line, such as compiling.
        retainedBytes:
          type: integer
          minimum: 0
          description: What would be freed without it.
        objects:
          type: integer
          minimum: 0
        through:
          description: The path below it at which most of those bytes lie, unless they are its own.
          type:
            - string
            - "null"
        alsoHeldBy:
          description: Something else that refers to it. It is looked for only at the top level.
          type:
            - string
            - "null"
        holds:
          type: array
          items:
            $ref: "#/components/schemas/Holder"
          description: The largest holders inside it.
      required:
        - path
        - kind
        - file
        - line
        - retainedBytes
        - objects
        - through
        - alsoHeldBy
        - holds
      additionalProperties: false
    Profile:
      type: object
      properties:
        steps:
          type: integer
          minimum: 0
        allocatedBytes:
          type: integer
          minimum: 0
        allocations:
          type: integer
          minimum: 0
        hasAllocations:
          type: boolean
          description: The job ran with `debug.profile`. If not, bytes and allocations are all 0.
        truncated:
          type: boolean
          description: Some lines were counted as line 0, or some call stacks cut short or not kept.
        lines:
          type: array
          items:
            type: object
            properties:
              file:
                type: string
              line:
                type: integer
                minimum: 0
                description: 0 is work outside any line, such as compiling.
              steps:
                type: integer
                minimum: 0
              allocatedBytes:
                type: integer
                minimum: 0
              allocations:
                type: integer
                minimum: 0
            required:
              - file
              - line
              - steps
              - allocatedBytes
              - allocations
            additionalProperties: false
          description: The most steps first.
        stacks:
          description: "With `debug.profile` and `debug.stacks`: the same costs by call stack, innermost frame first."
          type: array
          items:
            type: object
            properties:
              file:
                type: string
              line:
                type: integer
                minimum: 0
                description: 0 is work outside any line, such as compiling.
              steps:
                type: integer
                minimum: 0
              allocatedBytes:
                type: integer
                minimum: 0
              allocations:
                type: integer
                minimum: 0
              stack:
                type: array
                items:
                  type: object
                  properties:
                    function:
                      type: string
                    file:
                      type: string
                    line:
                      type: integer
                      minimum: 0
                      description: 0 is work outside any line, such as compiling.
                  required:
                    - function
                    - file
                    - line
                  additionalProperties: false
            required:
              - file
              - line
              - steps
              - allocatedBytes
              - allocations
              - stack
            additionalProperties: false
      required:
        - steps
        - allocatedBytes
        - allocations
        - hasAllocations
        - truncated
        - lines
      additionalProperties: false
    Diff:
      type: object
      properties:
        bytes:
          type: integer
        packets:
          type: integer
        baseline:
          type: object
          properties:
            bytes:
              type: integer
            packets:
              type: integer
          required:
            - bytes
            - packets
          additionalProperties: false
          description: The change in what is left of the interpreter's start-up.
        truncated:
          type: boolean
          description: A dump has more than 20,000 sites, and only its largest were compared.
        sites:
          type: array
          items:
            type: object
            properties:
              file:
                type: string
              line:
                type: integer
                minimum: 0
                description: 0 is work outside any line, such as compiling.
              kind:
                type: string
              bytes:
                type: integer
              packets:
                type: integer
            required:
              - file
              - line
              - kind
              - bytes
              - packets
            additionalProperties: false
          description: Those that changed, the largest growth first.
      required:
        - bytes
        - packets
        - baseline
        - truncated
        - sites
      additionalProperties: false
    Validation:
      type: object
      properties:
        valid:
          type: boolean
        packets:
          type: integer
          minimum: 0
      required:
        - valid
        - packets
      additionalProperties: false
    Load:
      type: object
      properties:
        totalMallocs:
          type: integer
          minimum: 0
        totalFrees:
          type: integer
          minimum: 0
        currentPackets:
          type: integer
          minimum: 0
        currentBytes:
          type: integer
          minimum: 0
        maximumPackets:
          type: integer
          minimum: 0
        maximumBytes:
          type: integer
          minimum: 0
        budgetBytes:
          type: integer
          minimum: 0
        reservedBytes:
          type: integer
          minimum: 0
        runningJobs:
          type: integer
          minimum: 0
        queuedJobs:
          type: integer
          minimum: 0
        interpreters:
          type: integer
          minimum: 0
          description: How many are kept.
        interpreterBytes:
          type: integer
          minimum: 0
          description: Their leases, which are part of `reservedBytes`.
      required:
        - totalMallocs
        - totalFrees
        - currentPackets
        - currentBytes
        - maximumPackets
        - maximumBytes
        - budgetBytes
        - reservedBytes
        - runningJobs
        - queuedJobs
        - interpreters
        - interpreterBytes
      additionalProperties: false
    ScriptVersion:
      type: object
      properties:
        id:
          type: string
        version:
          type: integer
          minimum: 0
        language:
          type: string
        name:
          type: string
          description: The file name in errors, dumps and traces.
        setupJob:
          type: string
          description: The id of the job that ran `setup`. It expires as any job does.
        baselineBytes:
          type: integer
          minimum: 0
          description: What `setup` left in memory. No job of it can have a lower limit.
        storedBytes:
          type: integer
          minimum: 0
          description: What it counts for against `maxScriptBytes`.
        limits:
          type: object
          properties:
            memoryBytes:
              type: integer
              minimum: 0
            timeMs:
              type: integer
              minimum: 0
            steps:
              anyOf:
                - type: integer
                  minimum: 0
                - type: "null"
            outputBytes:
              type: integer
              minimum: 0
            waitMs:
              description: Present if the job has `functions`, or asked for it.
              type: integer
              minimum: 0
          additionalProperties: false
          description: Its jobs' defaults.
        debug:
          $ref: "#/components/schemas/Debug"
        returnFiles:
          type: array
          items:
            type: string
        functions:
          description: Its jobs' default.
          type: array
          items:
            type: string
        seed:
          description: That of `setup`, if it was given. Each job has its own.
          type: integer
          minimum: -9007199254740991
          maximum: 9007199254740991
        createdAt:
          type: string
          format: date-time
      required:
        - id
        - version
        - language
        - name
        - setupJob
        - baselineBytes
        - storedBytes
        - limits
        - debug
        - createdAt
      additionalProperties: false
    StoredScriptVersion:
      type: object
      properties:
        id:
          type: string
        version:
          type: integer
          minimum: 0
        language:
          type: string
        name:
          type: string
          description: The file name in errors, dumps and traces.
        setupJob:
          type: string
          description: The id of the job that ran `setup`. It expires as any job does.
        baselineBytes:
          type: integer
          minimum: 0
          description: What `setup` left in memory. No job of it can have a lower limit.
        storedBytes:
          type: integer
          minimum: 0
          description: What it counts for against `maxScriptBytes`.
        limits:
          type: object
          properties:
            memoryBytes:
              type: integer
              minimum: 0
            timeMs:
              type: integer
              minimum: 0
            steps:
              anyOf:
                - type: integer
                  minimum: 0
                - type: "null"
            outputBytes:
              type: integer
              minimum: 0
            waitMs:
              description: Present if the job has `functions`, or asked for it.
              type: integer
              minimum: 0
          additionalProperties: false
          description: Its jobs' defaults.
        debug:
          $ref: "#/components/schemas/Debug"
        returnFiles:
          type: array
          items:
            type: string
        functions:
          description: Its jobs' default.
          type: array
          items:
            type: string
        seed:
          description: That of `setup`, if it was given. Each job has its own.
          type: integer
          minimum: -9007199254740991
          maximum: 9007199254740991
        createdAt:
          type: string
          format: date-time
        warnings:
          description: About how the body was written.
          type: array
          items:
            type: string
      required:
        - id
        - version
        - language
        - name
        - setupJob
        - baselineBytes
        - storedBytes
        - limits
        - debug
        - createdAt
      additionalProperties: false
    Script:
      type: object
      properties:
        id:
          type: string
        version:
          type: integer
          minimum: 0
        language:
          type: string
        name:
          type: string
          description: The file name in errors, dumps and traces.
        setupJob:
          type: string
          description: The id of the job that ran `setup`. It expires as any job does.
        baselineBytes:
          type: integer
          minimum: 0
          description: What `setup` left in memory. No job of it can have a lower limit.
        storedBytes:
          type: integer
          minimum: 0
          description: What it counts for against `maxScriptBytes`.
        limits:
          type: object
          properties:
            memoryBytes:
              type: integer
              minimum: 0
            timeMs:
              type: integer
              minimum: 0
            steps:
              anyOf:
                - type: integer
                  minimum: 0
                - type: "null"
            outputBytes:
              type: integer
              minimum: 0
            waitMs:
              description: Present if the job has `functions`, or asked for it.
              type: integer
              minimum: 0
          additionalProperties: false
          description: Its jobs' defaults.
        debug:
          $ref: "#/components/schemas/Debug"
        returnFiles:
          type: array
          items:
            type: string
        functions:
          description: Its jobs' default.
          type: array
          items:
            type: string
        seed:
          description: That of `setup`, if it was given. Each job has its own.
          type: integer
          minimum: -9007199254740991
          maximum: 9007199254740991
        createdAt:
          type: string
          format: date-time
        versions:
          type: array
          items:
            $ref: "#/components/schemas/ScriptVersion"
          description: All that the script has, oldest first.
      required:
        - id
        - version
        - language
        - name
        - setupJob
        - baselineBytes
        - storedBytes
        - limits
        - debug
        - createdAt
        - versions
      additionalProperties: false
    Interpreter:
      type: object
      properties:
        id:
          type: string
        tenant:
          type: string
        language:
          type: string
        script:
          description: The stored script that it was made from, such as `title@3`.
          type:
            - string
            - "null"
        name:
          type: string
          description: The file name of its stored script, or its language's default.
        returnFiles:
          description: Its stored script's.
          type: array
          items:
            type: string
        functions:
          description: Its jobs' default.
          type: array
          items:
            type: string
        memory:
          $ref: "#/components/schemas/Memory"
        limits:
          type: object
          properties:
            memoryBytes:
              type: integer
              minimum: 0
            timeMs:
              type: integer
              minimum: 0
            steps:
              anyOf:
                - type: integer
                  minimum: 0
                - type: "null"
            outputBytes:
              type: integer
              minimum: 0
            waitMs:
              description: Present if the job has `functions`, or asked for it.
              type: integer
              minimum: 0
          required:
            - memoryBytes
            - timeMs
            - steps
            - outputBytes
          additionalProperties: false
          description: "`memoryBytes` is its lease. All are the defaults of its jobs."
        debug:
          $ref: "#/components/schemas/Debug"
        idleMs:
          type: integer
          minimum: 0
        lastJob:
          description: The id of the last job that ran in it.
          type:
            - string
            - "null"
        createdAt:
          type: string
          format: date-time
        expiresAt:
          type: string
          format: date-time
          description: While it has a job, the earliest that it can expire.
        warnings:
          description: Only in the answer to a body that had a name twice.
          type: array
          items:
            type: string
      required:
        - id
        - tenant
        - language
        - script
        - name
        - memory
        - limits
        - debug
        - idleMs
        - lastJob
        - createdAt
        - expiresAt
      additionalProperties: false
    InterpreterRequest:
      type: object
      properties:
        language:
          description: An id or alias from `GET /v1/languages`. Give this or `script`.
          type: string
        script:
          type: string
          pattern: ^[A-Za-z0-9][\w.-]{0,63}(@[1-9]\d{0,8})?$
          description: "A stored script: `title` for its latest version, or `title@3`."
        modules:
          description: Name to source, for Lua's `require` and Tcl's `source`. At most 1,000.
          type: object
          maxProperties: 1000
          additionalProperties:
            type: string
        files:
          description: "Path to contents: at most 5,000 files, in the working folder `/job`."
          type: object
          maxProperties: 5000
          additionalProperties:
            $ref: "#/components/schemas/FileContents"
        env:
          description: Name to value, for `os.getenv` and `$env`. At most 1,000.
          type: object
          maxProperties: 1000
          additionalProperties:
            type: string
            maxLength: 131072
        functions:
          description: "The caller's functions that the script may call: `host.NAME(…)` in Lua, and `host NAME …` in Tcl."
          maxItems: 1000
          type: array
          items:
            type: string
            pattern: ^[A-Za-z_]\w{0,63}$
        limits:
          $ref: "#/components/schemas/Limits"
        debug:
          $ref: "#/components/schemas/Debug"
        idleMs:
          description: "It ends this long after its last job: 5 minutes, up to a day."
          anyOf:
            - type: integer
              minimum: 1
              maximum: 86400000
            - type: string
      additionalProperties: false
    Tenant:
      type: object
      properties:
        id:
          type: string
        budgetBytes:
          type: integer
          minimum: 0
        maxJobBytes:
          type: integer
          minimum: 0
        maxTimeMs:
          type: integer
          minimum: 0
        maxOutputBytes:
          type: integer
          minimum: 0
        maxRunning:
          anyOf:
            - type: integer
              minimum: 0
            - type: "null"
        maxJobsPerSecond:
          anyOf:
            - type: integer
              minimum: 0
            - type: "null"
        maxQueued:
          type: integer
          minimum: 0
        maxQueuedBytes:
          type: integer
          minimum: 0
        retentionMs:
          type: integer
          minimum: 0
        retentionBytes:
          type: integer
          minimum: 0
        maxScriptBytes:
          type: integer
          minimum: 0
        maxInterpreters:
          type: integer
          minimum: 0
        debug:
          $ref: "#/components/schemas/LiveDebug"
        createdAt:
          type: string
          format: date-time
        warnings:
          description: Only in the answer to a body that had a name twice.
          type: array
          items:
            type: string
      required:
        - id
        - budgetBytes
        - maxJobBytes
        - maxTimeMs
        - maxOutputBytes
        - maxRunning
        - maxJobsPerSecond
        - maxQueued
        - maxQueuedBytes
        - retentionMs
        - retentionBytes
        - maxScriptBytes
        - maxInterpreters
        - debug
        - createdAt
      additionalProperties: false
    TenantSettings:
      type: object
      properties:
        budgetBytes:
          description: "What the limits of its running jobs and kept interpreters may add up to: 512 MiB."
          anyOf:
            - type: integer
              minimum: 1
              maximum: 1099511627776
            - type: string
        maxJobBytes:
          description: "The largest limit of one job: 256 MiB, and never above the budget."
          anyOf:
            - type: integer
              minimum: 1
              maximum: 469762048
            - type: string
        maxTimeMs:
          description: "The longest time limit of one job: 60,000."
          anyOf:
            - type: integer
              minimum: 1
              maximum: 3600000
            - type: string
        maxOutputBytes:
          description: "The largest output limit of one job: 16 MiB."
          anyOf:
            - type: integer
              minimum: 0
              maximum: 16777216
            - type: string
        maxRunning:
          anyOf:
            - type: integer
              minimum: 1
              maximum: 100000
            - type: "null"
          description: "How many of its jobs may have started and not ended: any."
        maxJobsPerSecond:
          anyOf:
            - type: integer
              minimum: 1
              maximum: 1000000
            - type: "null"
          description: "Its new jobs, with a second's burst: any."
        maxQueued:
          type: integer
          minimum: 0
          maximum: 100000
          description: "How many jobs may wait: 1,000."
        maxQueuedBytes:
          description: "What the requests of waiting jobs may add up to: 128 MiB."
          anyOf:
            - type: integer
              minimum: 4096
              maximum: 4294967296
            - type: string
        retentionMs:
          description: "How long a job is kept after its end: 7 days."
          anyOf:
            - type: integer
              minimum: 1000
              maximum: 315360000000
            - type: string
        retentionBytes:
          description: "What its stored jobs may add up to before the oldest go: 1 GiB."
          anyOf:
            - type: integer
              minimum: 4096
              maximum: 1099511627776
            - type: string
        maxScriptBytes:
          description: "What the versions of its stored scripts may add up to: 64 MiB."
          anyOf:
            - type: integer
              minimum: 0
              maximum: 1099511627776
            - type: string
        maxInterpreters:
          type: integer
          minimum: 0
          maximum: 10000
          description: "How many interpreters it may keep: 16."
        id:
          type: string
          description: Must be the one in the path.
        debug:
          $ref: "#/components/schemas/LiveDebug"
        createdAt:
          type: string
          description: Ignored.
        warnings:
          type: array
          items:
            type: string
          description: Ignored.
      additionalProperties: false
    Problem:
      type: object
      properties:
        type:
          type: string
          const: about:blank
        title:
          type: string
        status:
          type: integer
          minimum: 0
        code:
          type: string
          enum:
            - invalid_request
            - invalid_json
            - unknown_field
            - unknown_language
            - too_deep
            - limit_too_low
            - limit_too_high
            - unauthorized
            - forbidden
            - foreign_host
            - foreign_origin
            - not_found
            - no_report
            - method_not_allowed
            - request_timeout
            - job_ended
            - job_not_started
            - job_not_ended
            - conflict
            - interpreter_lost
            - body_too_large
            - unsupported_media_type
            - idempotency_key_reused
            - setup_failed
            - queue_full
            - rate_limited
            - too_many_transfers
            - too_many_streams
            - headers_too_large
            - internal_error
            - language_unavailable
            - store_unavailable
            - workers_unavailable
            - node_unavailable
            - shutting_down
        detail:
          type: string
        job:
          description: "With `setup_failed`: the setup job."
          $ref: "#/components/schemas/Job"
      required:
        - type
        - title
        - status
        - code
        - detail
      additionalProperties: false
      description: An RFC 9457 problem. `code` is stable; `detail` names the field and the bound.
