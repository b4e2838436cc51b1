name: first
next: inner/second.json
