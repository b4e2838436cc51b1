host: db.staging.internal
password: ${DB_PASSWORD}
