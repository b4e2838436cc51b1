$schema: ./app.schema.json
$import: [parts/imported.yaml]
port: 8080
version: 1.10
tags: [main]
db:
  $file: parts/db.toml
  pool_size: 20
  password: { $file: parts/password.txt }
merged: { $file: [parts/a.json, { path: parts/b.jsonc }, { path: parts/absent.yaml, optional: true }] }
picked: { $file: { path: parts/a.json, pick: list.1 } }
packaged: { $file: { package: "@acme/config/base.yaml" } }
routes:
  list: { $file: { glob: "routes/*.yaml" } }
  map: { $file: { glob: "routes/*.yaml", as: map } }
  merge: { $file: { glob: "routes/*.yaml", as: merge } }
  none: { $file: { glob: "nowhere/*.yaml", optional: true } }
formats:
  json5: { $file: parts/c.json5 }
  yml: { $file: parts/d.yml }
  ini: { $file: parts/e.ini }
  xml: { $file: parts/f.xml }
  jsonl: { $file: parts/g.jsonl }
  ndjson: { $file: parts/g.ndjson }
  csv: { $file: parts/h.csv }
  tsv: { $file: parts/h.tsv }
  env: { $file: parts/i.env }
  js: { $file: parts/j.js }
  mjs: { $file: parts/j.mjs }
  cjs: { $file: parts/j.cjs }
  ts: { $file: parts/j.ts }
  mts: { $file: parts/j.mts }
  cts: { $file: parts/j.cts }
  custom: { $file: parts/k.pairs }
  properties: { $file: parts/l.properties }
  named: { $file: { path: parts/m.conf, format: .ini } }
  text: { $file: { path: parts/a.json, format: text } }
  raw: { $file: { path: parts/password.txt, format: raw } }
  base64: { $file: { path: parts/password.txt, format: base64 } }
  encoded: { $file: { path: parts/n.txt, encoding: shift_jis } }
text:
  variable: ${REGION}-1
  fallback: ${ABSENT:-none}
  escaped: $${REGION} costs $5
  $$file: data
  $other: data
edits: { list: [1], swapped: { a: 1 }, gone: 1 }
model: models/first.yaml
cert: parts/a.json
folder: parts
launch: { date: 2021-7-1, time: "12:36:23" }
ttl: 1h30m
size: 4 KiB
ports: "1:2"
queue: orders
retries: many
colour: red
store: { type: disk, dir: /d }
either: 80abc
stray: 1
