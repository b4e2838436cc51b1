zone: us
retries: 3
