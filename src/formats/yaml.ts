import type { Format } from "./format.js";
import { NOT_SIMPLE, parseSimple } from "./yaml-simple.js";

const full = (): typeof import("./yaml-full.js") => require("./yaml-full.js");

export const yaml: Format = {
  traits: {},
  parse(text, context) {
    const value = parseSimple(text);
    return value === NOT_SIMPLE ? full().parseFull(text, context) : value;
  },
  locate: (text) => full().locateYaml(text),
};
