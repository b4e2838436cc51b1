template: templates/welcome.html
