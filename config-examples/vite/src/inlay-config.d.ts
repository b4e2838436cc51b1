// Written by inlay-config/vite. Edits to this file are lost.
declare module "virtual:inlay-config" {
  const config: import("inlay-config").ExposedOf<typeof import("../schema.mjs").schema, {}>;
  export default config;
}
