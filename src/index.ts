export type { CustomFormat } from "./formats/format.js";
export type {
  DotenvOptions,
  FileOptions,
  ModuleArguments,
  Resolver,
  ResolverObject,
  SearchOptions,
  Secret,
  Source,
  SourceEntry,
} from "./layers/options.js";
export type { AnySchema } from "./libraries/index.js";
export { type DefinedOptions, defineOptions } from "./load/define-options.js";
export type { Exposed, ExposedOf } from "./load/exposed-type.js";
export { loadConfig, loadConfigSync, watchConfig } from "./load/index.js";
export type { ConfigOf, LoadOptions, LoadResult } from "./load/options.js";
export type { Change, ChangeEvent, ConfigWatcher, DottedPath, ValueAt, WatchOptions } from "./load/watch/options.js";
export type { Explanation, Issue, IssueCode, Limits, Origin, Provenance } from "./model/issues/issue.js";
export { ConfigError } from "./model/issues/issue.js";
export type { Path } from "./model/path.js";
export type { MarksOption, PathMarks } from "./model/shape/marks-option.js";
