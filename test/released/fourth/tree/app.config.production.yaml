origins:
  $remove: [http://old]
  $prepend: [https://shop.example]
