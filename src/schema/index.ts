export type { ValidatorInfo } from "../validate/site.js";
export { byteSize, duration } from "./amounts.js";
export { fromFile } from "./from-file.js";
export { alias, envName, restartRequired, secret } from "./marks.js";
export { directoryPath, filePath, type PathOptions } from "./paths.js";
export { type TimestampOptions, timestamp } from "./timestamp.js";
export { after, before, plain, type ValidatorOptions, wrap } from "./validators.js";
