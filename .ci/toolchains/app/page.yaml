title: &title Before
heading: *title
