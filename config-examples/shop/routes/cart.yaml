path: /cart
methods: [GET, POST]
