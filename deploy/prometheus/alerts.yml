groups:
  - name: arrowlp
    rules:
      - alert: ArrowlpResolutionStalled
        expr: arrowlp_job_resolution > 0.99 * (arrowlp_job_resolution offset 15m)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Job {{ $labels.job_id }} of {{ $labels.owner }} has not improved for 20 minutes"
          description: "If its best solution is good enough, stop it: the solution is kept."

      # One failure is usually a model that cannot be read.
      - alert: ArrowlpJobsFailing
        expr: increase(arrowlp_jobs_ended_total{outcome="failed"}[15m]) > 2.5
        labels:
          severity: warning
        annotations:
          summary: "Three or more jobs have failed in 15 minutes"
          description: "The service's log, and each job's page, say why."

      - alert: ArrowlpQueueGrowing
        expr: arrowlp_jobs{state="queued"} >= 10 and arrowlp_jobs{state="queued"} > arrowlp_jobs{state="queued"} offset 10m
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "The queue keeps growing, and holds {{ $value }} jobs"
          description: "Jobs arrive faster than they end. Add CPUs to the cluster, or raise --max-running."

      - alert: ArrowlpWorkersRestarting
        expr: increase(arrowlp_worker_restarts_total[15m]) > 2.5
        labels:
          severity: warning
        annotations:
          summary: "Three or more workers were lost in 15 minutes"
          description: "Look for a node that is short of memory, or that keeps leaving the cluster."

      - alert: ArrowlpDiskFilling
        expr: >-
          arrowlp_disk_free_bytes < 2 * arrowlp_disk_min_free_bytes
          or predict_linear(arrowlp_disk_free_bytes[1h], 4 * 3600) < arrowlp_disk_min_free_bytes
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} will soon refuse jobs for want of disk space"
          description: "Enlarge the volume, or set --retention and --max-stored."

      - alert: ArrowlpDown
        expr: up{job="arrowlp"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} gives no metrics"
          description: "The service is down, or refuses the token."
