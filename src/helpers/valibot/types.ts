import { failure } from "../../libraries/valibot/internals.js";
import { INLAY } from "../../model/shape/marks.js";
import { byteSizeType, durationType } from "../types/amounts.js";
import { type PathOptions, pathType } from "../types/paths.js";
import { type TimestampInput, type TimestampOptions, timestampType } from "../types/timestamp.js";
import type { HelperType } from "../types/type.js";
import { defineSchema, passed, type Schema } from "./define.js";

function schemaOf<Made>(type: HelperType): Made {
  return defineSchema(type, false, (value, config) => {
    const result = type.read(value, config[INLAY]);
    if ("value" in result) return passed(result.value);
    const { expected, code, shown = value } = result;
    return failure(type.label, shown, `expected ${expected}`, { wording: "loader", code });
  });
}

/** Milliseconds, from a number or from text such as `"1h30m"`. The units are ms, s, m, h, d and w. */
export function duration(): Schema<string | number, number> {
  return schemaOf(durationType());
}

/** Bytes, from a number or from text such as `"10MB"` (powers of 1000) or `"4 KiB"` (powers of 1024). */
export function byteSize(): Schema<string | number, number> {
  return schemaOf(byteSizeType());
}

/** The path of a file, relative to the config file that holds it. The output is absolute. */
export function filePath(options: PathOptions = {}): Schema<string, string> {
  return schemaOf(pathType("file", options));
}

/** The path of a folder, relative to the config file that holds it. The output is absolute. */
export function directoryPath(options: PathOptions = {}): Schema<string, string> {
  return schemaOf(pathType("directory", options));
}

/** A `Date`, from ISO text or from `{ date, time }`. */
export function timestamp(options: TimestampOptions = {}): Schema<TimestampInput, Date> {
  return schemaOf(timestampType(options));
}
