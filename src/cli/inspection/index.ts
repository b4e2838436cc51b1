// The one door from the tools to the loader. The commands and the editor import the loader through this file alone, and
// work out no rule of their own: they ask an `Inspection`. The rest is wording, paths and the public types.

export { decodeWindows1252 } from "../../files/western.js";
export { withoutSopsSection } from "../../formats/sops/detect.js";
export { sopsProblem } from "../../formats/sops/program.js";
export { readOptionsModule } from "../../integrations/shared/options-module.js";
export { asScript } from "../../integrations/shared/script.js";
export type { Sighting } from "../../integrations/shared/secret-search.js";
export { SecretSearch } from "../../integrations/shared/secret-search.js";
export { needsEscape } from "../../layers/include/directives.js";
export type { AnySchema } from "../../libraries/index.js";
export type { JsonSchemaOptions } from "../../libraries/json-schema/index.js";
export { configJsonSchema } from "../../libraries/json-schema/index.js";
export { watchConfig } from "../../load/index.js";
export type { LoadOptions } from "../../load/options.js";
export { asLogged } from "../../load/result.js";
export type { Change, ChangeEvent } from "../../load/watch/options.js";
export type { Span } from "../../model/issues/file-text.js";
export { codeOf, messageOf } from "../../model/issues/finding.js";
export type { Issue, Origin } from "../../model/issues/issue.js";
export { ConfigError } from "../../model/issues/issue.js";
export { nearest } from "../../model/issues/nearest.js";
export { formatIssue, formatLocation, formatOrigin } from "../../model/issues/render.js";
export {
  counted,
  didYouMean,
  escapeControls,
  inline,
  listed,
  REDACTED,
  shortPath,
} from "../../model/issues/wording.js";
export type { Key, Path } from "../../model/path.js";
export { formatPath, isInside, pathId, readPath, startsWith, valueAt, wordsOf } from "../../model/path.js";
export type { Table } from "../../model/value.js";
export { cached, isNewIn, isTable, mapValues } from "../../model/value.js";
export { unlessAborted } from "../../model/waiting.js";
export type { Difference } from "./compare.js";
export type { ProfileLoad, Shared } from "./each-profile.js";
export { eachProfile, inspectFilesAlone, profileLabel, shareIssues } from "./each-profile.js";
export { Refusal, UsageError } from "./faults.js";
export { TooLarge } from "./handover.js";
export type { FileCache, Inspecting, Reported } from "./inspection.js";
export { Inspection, watchForRestarts } from "./inspection.js";
export type { KeyDoc } from "./key-docs.js";
export { keyDocsOf, needOf } from "./key-docs.js";
export type { Branch } from "./layers.js";
export type { Range, Setting } from "./outline.js";
export type { Project } from "./project.js";
export {
  defaultName,
  nearestPackage,
  nearestProject,
  optionsOfProject,
  packagesIn,
  projectIn,
  workspaceAround,
} from "./project.js";
export type { UncheckedRule } from "./remarks.js";
export { childrenOf, commented, toJson, toJsonLine, toYaml } from "./serialize.js";
export type { Target } from "./target.js";
export { redactByLooks } from "./values.js";
export type { Variable } from "./variables.js";
