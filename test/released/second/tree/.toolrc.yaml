db: { $file: db.toml }
template: v${version}
