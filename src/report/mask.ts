export const REDACTED = "[redacted]";

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the job
const CONTROLS = /[\u0000-\u0009\u000b-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** Escapes what could move a terminal's cursor or reorder its text. Line feeds are the caller's business. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, unicodeEscape);
}

/** One code unit as `\uXXXX`, which JSON, YAML and regular expressions all read. */
export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Makes text from a file safe to print within one line. */
export function inline(text: string): string {
  return escapeControls(text).replaceAll("\n", "\\n");
}
