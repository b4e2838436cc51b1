// Written by inlay-config/vite. Edits to this file are lost.
declare module "virtual:inlay-config" {
  const config: import("inlay-config").ExposedOf<typeof import("../schema.mjs").default.schema, {}>;
  export default config;
}
declare module "virtual:inlay-config/server" {
  const config: import("inlay-config").ConfigOf<typeof import("../schema.mjs").default.schema>;
  export default config;
}
