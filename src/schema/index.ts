export type { PathOptions } from "../helpers/paths.js";
export type { TimestampInput, TimestampOptions } from "../helpers/timestamp.js";
export type { Exposed } from "../load/exposed-type.js";
export type { ValidatorInfo } from "../shape/adapter.js";
export type { Around, Schema, ValibotSchema } from "./define.js";
export { fromFile } from "./from-file.js";
export { alias, envName, exposed, restartRequired, secret } from "./marks.js";
export { byteSize, directoryPath, duration, filePath, timestamp } from "./types.js";
export { after, before, plain, type ValidatorOptions, wrap } from "./validators.js";
