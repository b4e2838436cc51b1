host: localhost
poolSize: 2
password: postgres
