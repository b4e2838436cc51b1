import type { Format } from "./format.js";
import { NOT_SIMPLE, parseSimple } from "./yaml-simple.js";

const full = (): typeof import("./yaml-full.js") => require("./yaml-full.js");

export const yaml: Format = {
  traits: { typed: true, bareWords: /^(?:yes|no|on|off)$/i },
  count(text, most) {
    const { countYaml }: typeof import("./yaml-outline.js") = require("./yaml-outline.js");
    return countYaml(text, most);
  },
  parse(text, context) {
    const value = parseSimple(text);
    return value === NOT_SIMPLE ? full().parseFull(text, context) : value;
  },
  locate: (text) => full().locateYaml(text),
};
