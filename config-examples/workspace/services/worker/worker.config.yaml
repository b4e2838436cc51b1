concurrency: 4
db:
  $file: { path: ../../shared/db.yaml, overlays: true }
log:
  $file: { path: ../../shared/log.yaml, overlays: true }
