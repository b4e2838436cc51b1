/*
 * An error as a browser may see it. The terminal's version hides secrets, but shows other values, such as the host of
 * a database. Here a value is shown only if it is exposed.
 */
import { relative } from "node:path";
import type { ConfigError, Issue } from "../../index.js";

const HIDDEN = "[redacted]";
const MOST_SHOWN = 10;

/** What opens a line and is no value: its indent, a list's dash, and a key or a tag. */
const KEY = /^[\s{,-]*(?:["']?[\p{L}_$][\p{L}\p{N}_$.-]*["']?\s*(?::(?=\s|$|["[{])|=)\s*|<[\w:.-]+>)?/u;

export function overlayFor({ message, issues }: ConfigError, exposed: unknown, cwd: string) {
  const paragraphs = message.split("\n\n");
  const { file, line, column = 1 } = issues[0]?.origin ?? {};
  const lines = issues.slice(0, MOST_SHOWN).map((issue) => `${describe(issue, exposed)}\n  ${placeOf(issue, cwd)}`);
  const frame = issues[0] && frameIn(paragraphs[1] ?? "", isExposed(issues[0], exposed));
  return {
    plugin: "inlay-config",
    message: [paragraphs[0], ...lines].join("\n\n"),
    stack: "",
    ...(file && { id: file }),
    ...(file && line && { loc: { file, line, column } }),
    ...(frame && { frame }),
  };
}

/** Whether the issue is about a single value that the page has been given before. */
function isExposed({ path, code }: Issue, exposed: unknown): boolean {
  const value = path.reduce(
    (holder, key) => (Object.hasOwn(Object(holder), key) ? Object(holder)[key] : undefined),
    exposed,
  );
  return code === "invalid" && value !== undefined && (typeof value !== "object" || value instanceof Date);
}

/** Our own messages quote a value after "got". Those of the user's code may quote anything. */
function describe(issue: Issue, exposed: unknown): string {
  const path = issue.path.length > 0 ? `${issue.path.join(".")}: ` : "";
  if (isExposed(issue, exposed)) return path + issue.message;
  const isForeign =
    issue.code === "source" ||
    issue.message.startsWith("this module failed") ||
    (issue.code === "invalid" && !/^(?:expected|missing|required)\b/.test(issue.message));
  return (
    path + (isForeign ? `${issue.code}; the terminal has the reason` : issue.message.replace(/,? (?:but )?got .*/s, ""))
  );
}

function placeOf({ origin }: Issue, cwd: string): string {
  const { kind, file, line, column, name, key } = origin;
  return file
    ? [relative(cwd, file), line, column].filter(Boolean).join(":")
    : [kind, name, key].filter(Boolean).join(" ");
}

function frameIn(paragraph: string, isShown: boolean): string | undefined {
  const [, number, text = "", caret = ""] = /^ {2}(\d+) \| (.*)\n +\| ( *)\^$/m.exec(paragraph) ?? [];
  if (!number) return undefined;
  const key = KEY.exec(text)?.[0] ?? "";
  const value = text.slice(key.length);
  // Past a comma or a bracket, the line may go on with another key's value.
  const isAlone = caret.length === key.length && !/[,{}[\]<\t;]/.test(value.replace(/,$/, ""));
  const line = (isShown && isAlone) || value === "" ? text : key + HIDDEN;
  return `${number} | ${line}\n${" ".repeat(number.length)} | ${" ".repeat(Math.min(caret.length, key.length))}^`;
}
