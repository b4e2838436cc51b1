url: ${vault:db}
port: ${PGPORT}
title: Shop
