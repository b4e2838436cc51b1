port: 8080
logLevel: info

db:
  $file: db/main.toml
  password: { $file: secrets/db-password.txt }

payments:
  $file: payments.jsonc

storage: storage.yaml

routes:
  $file: { glob: "routes/*.yaml", as: map }

shipping:
  $file: shipping.csv
