host: localhost
poolSize: 5
