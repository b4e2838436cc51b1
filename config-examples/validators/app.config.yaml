ports: 8080-8082
queue: orders
retries: unlimited
colour: "#ff8800"
