// The layers that are set by name. A load that has none of them does not load this.
export { flagLayers } from "./argv.js";
export { Names } from "./names.js";
export { secretLayers } from "./secrets-dir.js";
export { variableLayers } from "./variables.js";
