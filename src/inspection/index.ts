// The questions that the commands, the editor and the Vite plugin may ask of the loader. They work out no rule of
// their own.

// Which file does a path mean, whatever links lead to it?
export { realPath } from "../files/paths.js";
export { configJsonSchema, type JsonSchemaOptions } from "../libraries/json-schema/index.js";
export { scopeOf } from "../load/option-table.js";
// How does one start: with which options, in which profile, revision or destination?
export { EXPOSED_LATER } from "../load/settings.js";
// How do two loads differ?
export type { Comparison } from "./compare/index.js";
export type { Difference } from "./compare/values.js";
export type { WrittenChange } from "./compare/written.js";
export { Copy } from "./copy.js";
export type { Destination, MountedFile, OpenSet, SuppliedVariable } from "./destination/destination.js";
// What is in a file that is no config, such as a manifest?
export { type DataDocument, readDocuments, readText, type Spot } from "./documents.js";
export { eachProfile, inspectFilesAlone, type ProfileLoad } from "./each-profile.js";
// Where is a value written?
export { editEncrypted } from "./encryption.js";
// What does a load give, what is wrong with it, and what could it not check?
export { type FileCache, type Inspecting, Inspection, watchForRestarts } from "./inspection.js";
// What does the schema say?
export { type KeyDoc, keyDocsOf } from "./key-docs.js";
export type { Branch } from "./layers.js";
export { type OptionsModule, readOptionsModule } from "./options-module.js";
export type { Range, Setting } from "./outline.js";
// Which projects are there?
export {
  type DeploymentEntry,
  nearestPackage,
  nearestProject,
  type Project,
  packagesIn,
  projectIn,
  workspaceAround,
} from "./project.js";
export type { UncheckedRule } from "./remarks.js";
export type { Reported } from "./reported.js";
export { sealFault } from "./seal.js";
// Where are the secrets?
export { SecretSearch, type Sighting } from "./secret-search.js";
export { type Recipe, recipeOf, Setup } from "./setup.js";
export type { Target } from "./target.js";
export type { Unknown } from "./unknowns.js";
export { redactByLooks, referencesIn } from "./values.js";
export type { Variable } from "./variables.js";
export type { WrittenSecret } from "./written-secrets.js";
