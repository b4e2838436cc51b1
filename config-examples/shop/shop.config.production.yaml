logLevel: warn
db:
  poolSize: 40
