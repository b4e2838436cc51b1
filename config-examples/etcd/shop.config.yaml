banner: Welcome
db:
  poolSize: 5
  url: postgres://app:${vault:prod/db#password}@db/shop
