a: { $append: 1 }
