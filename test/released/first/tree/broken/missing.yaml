a: { $file: absent.yaml }
