launched:
  date: 2021-7-1
  time: "12:36:23"
