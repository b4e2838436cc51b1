import { asProblem } from "../report/finding.js";
import type { Format } from "./format.js";
import { json } from "./json.js";
import { yaml } from "./yaml.js";

/** A config file with no extension: YAML or JSON. YAML would read JSON too, but would take its comments for text. */
export const rc: Format = {
  traits: {},
  parse: (text, context) => either(text, (format) => format.parse(text, context)),
  locate: (text) => either(text, (format) => format.locate?.(text)),
};

function either<T>(text: string, use: (format: Format) => T): T {
  if (!/^\s*(?:[{[]|\/[/*])/.test(text)) return use(yaml);
  try {
    return use(json);
  } catch (caught) {
    if (asProblem(caught).code !== "syntax" || /^\s*(?:\/|\{\s*["/])/.test(text)) throw caught;
    return use(yaml);
  }
}
