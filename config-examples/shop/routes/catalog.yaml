path: /catalog
cacheFor: 5m
