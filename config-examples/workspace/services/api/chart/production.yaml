env:
  - { name: NODE_ENV, value: production }
  - name: DB_PASSWORD
    valueFrom:
      secretKeyRef: { name: db, key: password }
