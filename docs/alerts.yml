# Sample alert rules for Prometheus. They expect the coordinators in a job named afterimage-coordinator.
groups:
  - name: afterimage-coordinator
    rules:
      - alert: AfterimageRollbackBlocked
        expr: afterimage_coordinator_blocked_transactions > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: A rollback is blocked and keeps its locks. Resolve it in the console.
      - alert: AfterimagePhaseTwoFailing
        expr: afterimage_coordinator_failing_transactions > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Phase two keeps failing or finds no application.
      - alert: AfterimageNoCoordinatorReady
        expr: absent(afterimage_coordinator_ready{job="afterimage-coordinator"} == 1)
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: No global transaction can begin. /health/ready says why.
      - alert: AfterimageNodeDown
        expr: up{job="afterimage-coordinator"} == 0 or afterimage_coordinator_unreachable_members > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: A coordinator is down or cut off.
      - alert: AfterimageUndoBacklog
        expr: afterimage_coordinator_undo_backlog > 100000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Undo rows are not being deleted. The console's overview names the resource.
      - alert: AfterimageLockWaitsInVain
        expr: sum without (cause) (rate(afterimage_coordinator_lock_refusals_total[5m])) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Requests for locks keep being refused. The console's Locks page shows the holders.
      - alert: AfterimageSlowJournal
        expr: histogram_quantile(0.99, rate(afterimage_coordinator_journal_sync_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The journal syncs slowly, and every commit waits for it.

  - name: afterimage-applications
    rules:
      - alert: AfterimageApplicationDisconnected
        expr: afterimage_adapter_connected == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: An application cannot reach the coordinator.
      - alert: AfterimageUnknownOutcome
        expr: increase(afterimage_adapter_transactions_total{outcome="unknown"}[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: An application did not learn how a transaction ended. Look its XID up in the console.
