base: &base { a: 1 }
copy: { <<: *base, 007: no }
block: |
  two
  lines
