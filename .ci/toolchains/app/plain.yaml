name: shop
port: 80
page: { $file: page.yaml }
db: { $file: db.toml }
