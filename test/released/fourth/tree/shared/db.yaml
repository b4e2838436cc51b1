host: localhost
password: hunter2-hunter2
