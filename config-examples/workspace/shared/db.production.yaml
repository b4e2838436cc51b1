host: db.internal
poolSize: 20
password: ${DB_PASSWORD}
