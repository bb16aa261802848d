# For `promtool test rules`. Each alert is seen to stay quiet and to fire. Nodes a and b are a cluster.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a node that stays down, but not one that restarts
    interval: 1m
    input_series:
      - { series: 'up{job="guardzone",instance="a"}', values: 1 1 0 0 0 0 }
      - { series: 'up{job="guardzone",instance="b"}', values: 1 1 1 1 0 1 }
      - { series: 'up{job="other",instance="c"}', values: 0x5 }
    alert_rule_test:
      - { alertname: GuardzoneDown, eval_time: 3m }
      - alertname: GuardzoneDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: critical, job: guardzone, instance: a }
            exp_annotations:
              summary: a cannot be scraped.
              description: It is down, or refuses the metrics key.

  - name: no target at all
    interval: 1m
    alert_rule_test:
      - alertname: GuardzoneDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, job: guardzone }
            exp_annotations:
              summary: Guardzone cannot be scraped.
              description: It is down, or refuses the metrics key.

  - name: a node that is not ready for longer than a shutdown takes
    interval: 1m
    input_series:
      - { series: 'guardzone_ready{instance="a"}', values: 1 0 0 0 }
      - { series: 'guardzone_ready{instance="b"}', values: 1 1 1 0 }
    alert_rule_test:
      - { alertname: GuardzoneNotReady, eval_time: 2m }
      - alertname: GuardzoneNotReady
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations:
              summary: a refuses new jobs.
              description: GET /readyz says why. Look at the disk, or at Redis.

  - name: single faults fire, and clear after ten minutes
    interval: 1m
    input_series:
      - { series: 'guardzone_worker_restarts_total{instance="a"}', values: 0x4 1x20 }
      - { series: 'guardzone_worker_restarts_total{instance="b"}', values: 3x4 0x20 }
      - { series: 'guardzone_guard_failures_total{instance="a",tenant="acme"}', values: 0x4 1x20 }
      - { series: 'guardzone_guard_failures_total{instance="b",tenant="acme"}', values: 0x4 2x20 }
      - { series: 'guardzone_guard_failures_total{instance="a",tenant="calm"}', values: 0x25 }
    alert_rule_test:
      - { alertname: GuardzoneWorkerLost, eval_time: 4m }
      - alertname: GuardzoneWorkerLost
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: a replaced a worker.
              description: A worker died or hung, which no script should be able to cause. The log has the reason.
      - { alertname: GuardzoneWorkerLost, eval_time: 16m }
      - { alertname: GuardzoneGuardFailure, eval_time: 4m }
      - alertname: GuardzoneGuardFailure
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, tenant: acme }
            exp_annotations:
              summary: A job of acme damaged its heap.
              description: See GET /v1/jobs?status=heap_corruption. Without debug.rawMemory, it is a bug in the sandbox.
      - { alertname: GuardzoneGuardFailure, eval_time: 16m }

  - name: the first internal error, and a later one, but no error of a script's own
    interval: 1m
    input_series:
      - { series: 'guardzone_jobs_total{status="internal_error"}', values: _x5 1x14 2x5 }
      - { series: 'guardzone_jobs_total{status="error"}', values: 0+10x25 }
    alert_rule_test:
      - { alertname: GuardzoneInternalErrors, eval_time: 4m }
      - alertname: GuardzoneInternalErrors
        eval_time: 6m
        exp_alerts: &internal
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Jobs ended as internal_error.
              description: See GET /v1/jobs?status=internal_error.
      - { alertname: GuardzoneInternalErrors, eval_time: 18m }
      - { alertname: GuardzoneInternalErrors, eval_time: 21m, exp_alerts: *internal }

  - name: a queue that turns slow, and then full
    interval: 1m
    input_series:
      - { series: 'guardzone_job_queue_seconds_bucket{le="5"}', values: 0+100x15 1580+80x20 }
      - { series: 'guardzone_job_queue_seconds_bucket{le="10"}', values: 0+100x36 }
      - { series: 'guardzone_job_queue_seconds_bucket{le="+Inf"}', values: 0+100x36 }
      - { series: 'guardzone_requests_refused_total{code="queue_full"}', values: 0x15 5+5x20 }
      - { series: 'guardzone_requests_refused_total{code="not_found"}', values: 0+5x36 }
    alert_rule_test:
      - { alertname: GuardzoneQueueSlow, eval_time: 20m }
      - alertname: GuardzoneQueueSlow
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: One job in twenty waits more than 5 seconds to start.
              description: Add workers or nodes, unless a budget is what is full.
      - { alertname: GuardzoneQueueFull, eval_time: 20m }
      - alertname: GuardzoneQueueFull
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Jobs are being refused with 429.
              description: A tenant's queue is at its maxQueued or maxQueuedBytes.

  - name: a full budget fires once for the cluster, and only if jobs wait
    interval: 1m
    input_series:
      - { series: 'guardzone_tenant_memory_reserved_bytes{instance="a",tenant="full"}', values: 95x25 }
      - { series: 'guardzone_tenant_memory_reserved_bytes{instance="b",tenant="full"}', values: 95x25 }
      - { series: 'guardzone_tenant_memory_budget_bytes{instance="a",tenant="full"}', values: 100x25 }
      - { series: 'guardzone_tenant_memory_budget_bytes{instance="b",tenant="full"}', values: 100x25 }
      - { series: 'guardzone_jobs_queued{instance="a",tenant="full"}', values: 3x25 }
      - { series: 'guardzone_jobs_queued{instance="b",tenant="full"}', values: 3x25 }
      - { series: 'guardzone_tenant_memory_reserved_bytes{instance="a",tenant="half"}', values: 50x25 }
      - { series: 'guardzone_tenant_memory_reserved_bytes{instance="b",tenant="half"}', values: 50x25 }
      - { series: 'guardzone_tenant_memory_budget_bytes{instance="a",tenant="half"}', values: 100x25 }
      - { series: 'guardzone_tenant_memory_budget_bytes{instance="b",tenant="half"}', values: 100x25 }
      - { series: 'guardzone_jobs_queued{instance="a",tenant="half"}', values: 3x25 }
      - { series: 'guardzone_tenant_memory_reserved_bytes{instance="a",tenant="content"}', values: 100x25 }
      - { series: 'guardzone_tenant_memory_budget_bytes{instance="a",tenant="content"}', values: 100x25 }
      - { series: 'guardzone_jobs_queued{instance="a",tenant="content"}', values: 0x25 }
      - { series: 'guardzone_memory_reserved_bytes{instance="a"}', values: 245x25 }
      - { series: 'guardzone_memory_reserved_bytes{instance="b"}', values: 245x25 }
      - { series: 'guardzone_memory_budget_bytes{instance="a"}', values: 400x12 250x12 }
      - { series: 'guardzone_memory_budget_bytes{instance="b"}', values: 400x12 250x12 }
    alert_rule_test:
      - { alertname: GuardzoneTenantBudgetFull, eval_time: 9m }
      - alertname: GuardzoneTenantBudgetFull
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, tenant: full }
            exp_annotations:
              summary: Jobs of full are waiting for its memory budget.
              description: Raise its budgetBytes, or have its jobs ask for less.
      - { alertname: GuardzoneServiceBudgetFull, eval_time: 12m }
      - alertname: GuardzoneServiceBudgetFull
        eval_time: 24m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Jobs are waiting for the service's memory budget.
              description: Add memory, or raise --memory-budget.
