apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  selector:
    matchLabels: { app: worker }
  template:
    metadata:
      labels: { app: worker }
    spec:
      containers:
        - name: worker
          image: shop-worker
          env:
            - { name: NODE_ENV, value: production }
            - { name: WORKER_CONCURRENCY, value: "16" }
            - name: DB_PASSWORD
              valueFrom:
                secretKeyRef: { name: db, key: password }
