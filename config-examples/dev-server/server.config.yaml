# 0 lets the system choose a free port.
port: 0
page:
  $file: page.yaml
