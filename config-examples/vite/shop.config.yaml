page: { $file: config/page.yaml }
products: { $file: config/products.csv }
warehouse:
  city: Hamburg
  lastPickUp: "16:30"
db:
  host: db.internal.example
