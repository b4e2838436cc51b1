apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ .Release.Name }}
spec:
  selector:
    matchLabels: { app: api }
  template:
    metadata:
      labels: { app: api }
    spec:
      enableServiceLinks: false
      containers:
        - name: api
          image: {{ .Values.image }}
          env:
            {{- toYaml .Values.env | nindent 12 }}
