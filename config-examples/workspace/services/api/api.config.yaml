port: 8080
origins: [http://localhost:3000]
db:
  $file: { path: ../../shared/db.yaml, overlays: true }
log:
  $file: { path: ../../shared/log.yaml, overlays: true }
