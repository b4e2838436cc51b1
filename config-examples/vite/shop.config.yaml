page: { $file: config/page.yaml }
products: { $file: config/products.csv }
db:
  host: db.internal.example
