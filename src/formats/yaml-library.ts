import type { Schema } from "js-yaml";
import { exactInteger, once } from "../base/value.js";

export const yamlLibrary = once((): typeof import("js-yaml") => require("js-yaml"));

/** YAML 1.2 with merge keys, in which no integer is rounded. */
export const yamlSchema = once((): Schema => {
  const { CORE_SCHEMA, intCoreTag, mergeTag } = yamlLibrary();
  const resolve = (source: string, explicit: boolean, tag: string) => {
    const value = intCoreTag.resolve(source, explicit, tag);
    return typeof value === "number" && !Number.isSafeInteger(value) ? exactInteger(source) : value;
  };
  return CORE_SCHEMA.withTags(mergeTag, { ...intCoreTag, resolve });
});
