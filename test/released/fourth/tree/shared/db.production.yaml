host: db.internal
