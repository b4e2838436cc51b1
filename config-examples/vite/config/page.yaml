title: Leaf & Kettle
tagline: Loose tea from small gardens, packed the day you order.
accent: "#2f6b4f"
currency: EUR
sale:
  text: Free shipping on every tin
  until: 2030-03-31
