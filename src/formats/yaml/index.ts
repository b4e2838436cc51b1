import { asProblem } from "../../model/issues/finding.js";
import type { Format } from "../format.js";
import { parseQuietly } from "../format.js";
import { json } from "../json/index.js";
import { countYaml } from "./outline.js";
import { NOT_SIMPLE, parseSimple } from "./simple.js";

const full = (): typeof import("./full.js") => require("./full.js");

export const yaml: Format = {
  traits: { typed: true, yaml: true, bareWords: /^(?:yes|no|on|off)$/i },
  count: countYaml,
  parse(text, context) {
    if (/[\s[,]0[0-7]{2,4}(?![\w.:-])/.test(text)) context.traits = { ...context.traits, leadingZeros: true };
    const value = parseSimple(text);
    return value === NOT_SIMPLE ? full().parseFull(text, context) : value;
  },
  locate: (text) => full().locateYaml(text),
};

/** A config file with no extension: YAML or JSON. YAML would read JSON too, but would take its comments for text. */
export const rc: Format = {
  traits: yaml.traits,
  count: (text, most) => (/^\s*[{[/]/.test(text) ? json : yaml).count?.(text, most),
  parse: (text, context) => formatOf(text).parse(text, context),
  locate: (text) => formatOf(text).locate?.(text),
};

/** Which of the two a file with no extension is read as. */
export const jsonOrYaml = (text: string) => (formatOf(text) === json ? "json" : "yaml");

function formatOf(text: string): Format {
  if (/^\s*\/[/*]/.test(text)) return json;
  if (!/^\s*[{[]/.test(text)) return yaml;
  if (!failsAs(json, text)) return json;
  // What is neither gets the errors of the one that it looks like.
  const hasComments = /(?:^|[\s,{[])\/[/*]/.test(text.replace(/"(?:[^"\\\n]|\\.)*"?/g, '""'));
  return /^\s*\{\s*["/]/.test(text) && (hasComments || failsAs(yaml, text)) ? json : yaml;
}

function failsAs(format: Format, text: string): boolean {
  try {
    parseQuietly(format, text);
    return false;
  } catch (caught) {
    return asProblem(caught).code === "syntax";
  }
}
