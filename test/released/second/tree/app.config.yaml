host: localhost
port: 8080
url: http://${self:host}:${self:port}
healthPort: ${self:port}
db: !include db.toml
java: { $file: { path: app.properties, format: properties } }
setup: { $file: setup.cfg }
module: { $file: module.ts }
shell: ["${EMPTY-kept}", "${EMPTY:-default}", "${SET+other}", "${SET:+${SET}}", "${SET?why}", "${UNSET:-{a}}"]
gone: ${?UNSET}
signed: ${vault:prod/db#pin}
list: [
  a, b
]
store: { type: disk, dir: /data }
title: Shop
