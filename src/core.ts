// What the main and schema entries are both cut from, so that an application loads one file for the two.
export * from "./index.js";
export * from "./schema/index.js";
