origins:
  $remove: [http://localhost:3000]
  $append: [https://shop.example]
