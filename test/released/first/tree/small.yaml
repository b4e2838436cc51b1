port: 1
name: a
apiKey: example-only
