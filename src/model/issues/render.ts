import { formatPath } from "../path.js";
import type { Issue, Origin } from "./issue.js";
import { inline, shortPath } from "./wording.js";

/** An origin on one line, without the includes that led to it. */
export function formatLocation(origin: Origin, cwd: string): string {
  const name = inline(origin.name ?? "");
  switch (origin.kind) {
    case "file": {
      const position = [shortPath(origin.file ?? "", cwd), origin.line, origin.column].filter(Boolean).join(":");
      return name ? `${position} (variable ${name})` : position;
    }
    case "env":
      return `environment variable ${name}`;
    case "argv":
      return `flag ${name}`;
    case "source":
      return `source ${name}${origin.key === undefined ? "" : `, key ${inline(origin.key)}`}`;
    case "default":
      return "defaults";
    case "override":
      return "overrides";
  }
}

export function formatOrigin(origin: Origin, cwd: string): string {
  return [origin, ...(origin.includedFrom ?? [])].map((step) => formatLocation(step, cwd)).join(", included from ");
}

/** An issue as a paragraph: what is wrong, where, and the line itself. `cwd` shortens the paths. */
export function formatIssue(issue: Issue, cwd: string, frame?: string): string {
  const [headline, ...details] = issue.message.split("\n");
  const path = issue.path.length > 0 ? `${inline(formatPath(issue.path))}: ` : "";
  const place = issue.origin.kind === "default" ? [] : [formatOrigin(issue.origin, cwd)];
  return [path + headline, ...details, ...place, ...(frame?.split("\n") ?? [])].join("\n  ");
}

/** A text that is equal for the same issue, in whichever load it came up. */
export function issueId({ code, message, path, origin }: Issue): string {
  return JSON.stringify([code, message, path, origin.file, origin.line, origin.column, origin.name]);
}
