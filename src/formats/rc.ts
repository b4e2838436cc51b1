import { asProblem } from "../report/finding.js";
import { DEFAULT_LIMITS } from "../report/limits.js";
import type { Format } from "./format.js";
import { json, parseJson } from "./json.js";
import { yaml } from "./yaml.js";

/** A config file with no extension: YAML or JSON. YAML would read JSON too, but would take its comments for text. */
export const rc: Format = {
  traits: {},
  parse: (text, context) => formatOf(text).parse(text, context),
  locate: (text) => formatOf(text).locate?.(text),
};

function formatOf(text: string): Format {
  if (/^\s*(?:\/[/*]|\{\s*["/])/.test(text)) return json;
  if (!/^\s*[{[]/.test(text)) return yaml;
  try {
    parseJson(text, DEFAULT_LIMITS);
    return json;
  } catch (caught) {
    return asProblem(caught).code === "syntax" ? yaml : json;
  }
}
