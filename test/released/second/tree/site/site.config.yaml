title: Shop
hidden: value
