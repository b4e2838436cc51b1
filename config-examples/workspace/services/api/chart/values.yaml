image: shop-api
env: []
