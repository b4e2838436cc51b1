title: Shop
