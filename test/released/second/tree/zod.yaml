cache: cache.ini
cert: db.toml
folder: secrets
launch: 2021-7-1 12:00
old: 1
title: Shop
pin: "1234"
