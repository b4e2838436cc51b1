export type { Exposed } from "../../load/exposed-type.js";
export type { ValidatorInfo } from "../../model/shape/adapter.js";
export type { PathOptions } from "../types/paths.js";
export type { TimestampInput, TimestampOptions } from "../types/timestamp.js";
export type { Around, Schema, ValibotSchema } from "./define.js";
export { fromFile } from "./from-file.js";
export {
  alias,
  deprecated,
  envName,
  exposed,
  mergeBy,
  movedFrom,
  notSecret,
  restartRequired,
  secret,
} from "./marks.js";
export { byteSize, directoryPath, duration, filePath, timestamp } from "./types.js";
export { after, before, plain, type ValidatorOptions, wrap } from "./validators.js";
