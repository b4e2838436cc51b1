port: "80"
title: Shop
token: ${vault:token}
