from: shop@example.com
timeout: 30s
transport: smtp.toml
