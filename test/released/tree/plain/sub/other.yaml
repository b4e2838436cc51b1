from: places
