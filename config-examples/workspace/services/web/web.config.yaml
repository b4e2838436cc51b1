port: 3000
apiUrl: http://localhost:8080
log:
  $file: { path: ../../shared/log.yaml, overlays: true }
