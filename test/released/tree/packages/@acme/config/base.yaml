from: package
