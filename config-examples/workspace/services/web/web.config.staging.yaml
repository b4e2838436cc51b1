apiUrl: https://api.staging.shop.example
