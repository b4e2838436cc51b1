first_model: models/first.json
