// What only a failed validation needs. A good load does not load this.
export { expectationFor, expectationOf } from "./expectations.js";
export { throwerFinding } from "./thrower.js";
export { translate } from "./translate.js";
export { unknownKey } from "./unknown-keys.js";
