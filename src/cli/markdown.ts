import { escapeControls } from "../model/issues/wording.js";

/** Text that Markdown shows as it is. */
export function prose(text: string): string {
  return escapeControls(text.replace(/[\\`*_[\]<>|&~]/g, "\\$&").replace(/\r\n|[\n\r]/g, "<br>"));
}

/** A code span cannot hold a backtick, a line break, or a backslash before a bar; such text goes as prose. */
export function code(text: string): string {
  return /[`\p{Cc}]|\\\|/u.test(text) ? prose(text) : `\`${text.replaceAll("|", "\\|")}\``;
}

export const row = (cells: readonly string[]) => `| ${cells.join(" | ")} |`;
