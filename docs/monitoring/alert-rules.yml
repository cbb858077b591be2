# Example Prometheus rules for Wearline. Every replica reports the same fleet, hence `max by`.
groups:
  - name: wearline-fleet
    rules:
      - alert: WearlineAssetInAlarm
        expr: max by (job, asset, population) (wearline_asset_status{status="alarm"}) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.asset }} is in alarm."
      - alert: WearlineReplacementDueWithinAWeek
        expr: min by (job, asset, population) (wearline_asset_replacement_timestamp_seconds) - time() < 7 * 86400
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.asset }} is due for replacement within a week."
      - alert: WearlineSignalStale
        expr: max by (job, asset, population) (wearline_asset_stale_signal) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The signal of {{ $labels.asset }} has gone quiet. Check its sensor and gateway."
      - alert: WearlineAssetsLeftOut
        expr: max by (job) (wearline_assets_left_out) > 0
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $value }} assets have no series, so no rule watches them. Raise max_assets."
  - name: wearline-service
    rules:
      - alert: WearlineDown
        expr: up{job="wearline"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      - alert: WearlineDatabaseDown
        expr: wearline_database_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach its database."
      - alert: WearlineServerErrors
        expr: >-
          sum by (job) (rate(wearline_http_requests_total{status=~"5.."}[5m]))
          / sum by (job) (rate(wearline_http_requests_total[5m])) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of requests fail. Read the service's log."
      - alert: WearlineJobsWaiting
        expr: max by (job) (wearline_jobs{state="queued"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The job queue has not been empty for 30 minutes. GET /jobs lists it."
      - alert: WearlineSummariesBehind
        expr: max by (job) (wearline_oldest_forecast_seconds) > 300
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Alarms are over five minutes late. Check that a worker runs, or add another."
      - alert: WearlineDeliveriesWaiting
        expr: max by (job) (wearline_deliveries_due) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Webhooks or notifications have been waiting to be sent for 15 minutes."
      - alert: WearlineIngestLagging
        expr: min_over_time(wearline_ingest_lag_seconds[30m]) > 900
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Readings reach {{ $labels.instance }} over 15 minutes late. Check the gateways."
      - alert: WearlineSetAsideNearlyFull
        expr: max by (job) (wearline_set_aside_readings / wearline_set_aside_limit) > 0.8
        labels: {severity: warning}
        annotations:
          summary: "The room for readings set aside is over 80% full. Map their tags or discard them."
      - alert: WearlineReadingsDropped
        expr: max by (job) (increase(wearline_set_aside_dropped_total[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "Readings are being lost. Map the tags of those set aside, or discard them."
