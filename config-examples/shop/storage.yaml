# Try SHOP_STORAGE_TYPE=s3 SHOP_STORAGE_BUCKET=images npm start
type: disk
folder: /var/lib/shop
