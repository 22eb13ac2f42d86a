# For `promtool test rules`. Each alert has a case that must fire, and its nearest that must not.
rule_files:
  - ../../../deploy/prometheus/alerts.yml
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - series: arrowlp_job_resolution{job_id="stuck", owner="ann"}
        values: 100-9x10 10x40
      - series: arrowlp_job_resolution{job_id="slow", owner="ann"}
        values: 100-0.2x50
      - series: arrowlp_job_resolution{job_id="ended", owner="ann"}
        values: 5x17 stale
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing"})
        eval_time: 29m
        exp_samples: []
    alert_rule_test:
      - alertname: ArrowlpResolutionStalled
        eval_time: 31m
        exp_alerts:
          - exp_labels: {severity: warning, job_id: stuck, owner: ann}
            exp_annotations:
              summary: "Job stuck of ann has not improved for 20 minutes"
              description: "If its best solution is good enough, stop it: the solution is kept."

  - interval: 1m
    input_series:
      - series: arrowlp_jobs_ended_total{outcome="failed"}
        values: 0x15 1 2x4 3x30
      - series: arrowlp_jobs_ended_total{outcome="optimal"}
        values: 0+10x50
      - series: arrowlp_worker_restarts_total
        values: 0x15 1 2x4 3x30
    promql_expr_test:
      - {expr: ALERTS, eval_time: 20m, exp_samples: []}
      - {expr: ALERTS, eval_time: 45m, exp_samples: []}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 24m
        exp_samples:
          - {labels: '{alertname="ArrowlpJobsFailing"}', value: 1}
          - {labels: '{alertname="ArrowlpWorkersRestarting"}', value: 1}

  - interval: 1m
    input_series:
      - series: arrowlp_jobs{state="queued", instance="growing"}
        values: 0+1x40
      - series: arrowlp_jobs{state="queued", instance="draining a batch"}
        values: 0x10 200-2x30
      - series: arrowlp_jobs{state="queued", instance="short"}
        values: 0+0.2x40
      - series: arrowlp_jobs{state="finished", instance="growing"}
        values: 0+5x40
    alert_rule_test:
      - {alertname: ArrowlpQueueGrowing, eval_time: 20m, exp_alerts: []}
      - alertname: ArrowlpQueueGrowing
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, state: queued, instance: growing}
            exp_annotations:
              summary: "The queue keeps growing, and holds 30 jobs"
              description: "Jobs arrive faster than they end. Add CPUs to the cluster, or raise --max-running."

  - interval: 1m
    input_series:
      - series: up{job="arrowlp", instance="service:8000"}
        values: 1 0 1 1 0x5
    alert_rule_test:
      - {alertname: ArrowlpDown, eval_time: 1m, exp_alerts: []}
      - alertname: ArrowlpDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, job: arrowlp, instance: "service:8000"}
            exp_annotations:
              summary: "service:8000 gives no metrics"
              description: "The service is down, or refuses the token."

  - interval: 1m
    input_series:
      - {series: 'arrowlp_disk_free_bytes{instance="low"}', values: 190x60}
      - {series: 'arrowlp_disk_free_bytes{instance="enough"}', values: 210x60}
      - {series: 'arrowlp_disk_free_bytes{instance="falling fast"}', values: 2000-10x60}
      - {series: 'arrowlp_disk_free_bytes{instance="falling slowly"}', values: 2000-5x60}
      - {series: 'arrowlp_disk_min_free_bytes{instance="low"}', values: 100x60}
      - {series: 'arrowlp_disk_min_free_bytes{instance="enough"}', values: 100x60}
      - {series: 'arrowlp_disk_min_free_bytes{instance="falling fast"}', values: 100x60}
      - {series: 'arrowlp_disk_min_free_bytes{instance="falling slowly"}', values: 100x60}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertname="ArrowlpDiskFilling", alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{instance="low"}', value: 1}
          - {labels: '{instance="falling fast"}', value: 1}
