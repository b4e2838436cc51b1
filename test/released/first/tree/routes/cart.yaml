cart: /cart
