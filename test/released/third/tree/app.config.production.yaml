servers:
  - { name: web, tls: true }
  - { name: jobs }
