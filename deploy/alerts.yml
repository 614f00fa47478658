# Prometheus rules for Stemma's /metrics. Add this file to `rule_files`.
groups:
  - name: stemma
    rules:
      - alert: StemmaStoreDown
        expr: stemma_store_up == 0
        for: 1m
        annotations:
          summary: A server has lost its database. It goes on answering reads, but takes no changes.
      - alert: StemmaStoreNotWritable
        expr: stemma_store_writable == 0 and stemma_store_up == 1
        for: 1m
        annotations:
          summary: Commits fail, as on a full disk. A rollout cannot be aborted meanwhile.
      - alert: StemmaHeapFilling
        expr: stemma_heap_used_ratio > 0.5
        for: 10m
        annotations:
          summary: At 60% of the heap the store stops growing. Raise --max-old-space-size.
      - alert: StemmaJobFailing
        expr: increase(stemma_background_errors_total[10m]) > 0
        annotations:
          summary: Background work has failed. The server's log has the cause.
      # Every server counts the readers of all, so these take the largest count and not the sum.
      - alert: StemmaReadersRefusing
        expr: max without (instance) (stemma_live_readers{status="refusing"}) > 0
        for: 5m
        annotations:
          summary: Some readers refuse their value. `stemma readers --status refusing` says why.
      - alert: StemmaReadersBehind
        expr: max without (instance) (stemma_live_readers{status="behind"}) > 0
        for: 15m
        annotations:
          summary: Some live readers have not fetched a change. `stemma readers --status behind` names them.
