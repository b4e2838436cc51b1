title: Hello
footer: Edit page.yaml while the server runs
