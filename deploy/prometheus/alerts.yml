# For one service or one cluster. Counters and histograms are each node's own, and are summed. Every node repeats the
# gauges of queues and budgets for the whole cluster, so of those the largest is taken.
groups:
  - name: guardzone
    rules:
      - alert: GuardzoneDown
        expr: up{job="guardzone"} == 0 or absent(up{job="guardzone"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ or $labels.instance "Guardzone" }} cannot be scraped.'
          description: It is down, or refuses the metrics key.

      - alert: GuardzoneNotReady
        expr: guardzone_ready == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} refuses new jobs."
          description: GET /readyz says why. Look at the disk, or at Redis.

      - alert: GuardzoneWorkerLost
        expr: increase(guardzone_worker_restarts_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} replaced a worker."
          description: A worker died or hung, which no script should be able to cause. The log has the reason.

      - alert: GuardzoneGuardFailure
        expr: sum by (tenant) (increase(guardzone_guard_failures_total[10m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A job of {{ $labels.tenant }} damaged its heap.
          description: See GET /v1/jobs?status=heap_corruption. Without debug.rawMemory, it is a bug in the sandbox.

      # A series of jobs_total begins at 1, where increase() does not see it. The second half finds those that are new.
      - alert: GuardzoneInternalErrors
        expr: >
          sum(
            increase(guardzone_jobs_total{status="internal_error"}[10m]) > 0
            or (
              guardzone_jobs_total{status="internal_error"}
              unless guardzone_jobs_total{status="internal_error"} offset 10m
            )
          )
        labels: { severity: warning }
        annotations:
          summary: Jobs ended as internal_error.
          description: See GET /v1/jobs?status=internal_error.

      - alert: GuardzoneQueueSlow
        expr: histogram_quantile(0.95, sum by (le) (rate(guardzone_job_queue_seconds_bucket[5m]))) > 5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: One job in twenty waits more than 5 seconds to start.
          description: Add workers or nodes, unless a budget is what is full.

      - alert: GuardzoneTenantBudgetFull
        expr: >
          max by (tenant) (guardzone_tenant_memory_reserved_bytes / guardzone_tenant_memory_budget_bytes) > 0.9
          and max by (tenant) (guardzone_jobs_queued) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Jobs of {{ $labels.tenant }} are waiting for its memory budget.
          description: Raise its budgetBytes, or have its jobs ask for less.

      - alert: GuardzoneServiceBudgetFull
        expr: max(guardzone_memory_reserved_bytes / guardzone_memory_budget_bytes) > 0.9 and max(guardzone_jobs_queued) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Jobs are waiting for the service's memory budget.
          description: Add memory, or raise --memory-budget.

      - alert: GuardzoneQueueFull
        expr: sum(rate(guardzone_requests_refused_total{code="queue_full"}[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Jobs are being refused with 429.
          description: A tenant's queue is at its maxQueued or maxQueuedBytes.
