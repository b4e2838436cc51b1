import type { Format } from "./format.js";

const traits = { data: true, secret: true };
const locate = (text: string) => ({ start: 0, end: text.length });

/** The text, less the one line end that editors add. */
export const text: Format = { traits, locate, parse: (content) => content.replace(/\n$/, "") };

/** The text with its line ends as they are. */
export const raw: Format = { traits, locate, parse: (content) => content };

/** The bytes, which are handed over already encoded. */
export const base64: Format = { traits, locate, parse: (content) => content };
