<<: !include base.yaml
zone: eu
mirrors: { eu: eu.example, us: us.example }
mirror: ${self:mirrors.${self:zone}}
proxy: ${?self:corporate.proxy}
extra: ${?vault:absent}
servers: [{ name: web, port: 8080 }, { name: admin }]
rules: { $remove: [data], $prepend: [too] }
