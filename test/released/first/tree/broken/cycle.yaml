$file: cycle.yaml
