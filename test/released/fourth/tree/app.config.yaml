port: 8080
mode: "0o644"
origins: [http://localhost, http://old]
pool: { max: 5 }
legacy: true
db:
  $file: { path: shared/db.yaml, overlays: true }
proxy: ${?self:corporate.proxy}
region: ${REGION:-${ZONE:-eu}}
token: ${vault:app}
