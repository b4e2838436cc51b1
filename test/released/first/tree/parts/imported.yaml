tags: [imported]
