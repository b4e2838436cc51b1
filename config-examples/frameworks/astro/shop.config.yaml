page: { $file: config/page.yaml }
db: { $file: config/db.yaml }
