import { isEncoding } from "../../files/encoding-names.js";
import type { Formats } from "../../formats/registry.js";
import { Problem } from "../../model/issues/finding.js";
import { nearest } from "../../model/issues/nearest.js";
import { listed } from "../../model/issues/wording.js";
import { Sealed } from "../../model/merge/edits.js";
import type { Path } from "../../model/path.js";
import { asText, isTable, type Table } from "../../model/value.js";

/** One entry of a `$file`, checked. */
export interface Reference {
  readonly by: "path" | "glob" | "package";
  readonly target: string;
  /** Where the entry stands, and where its target does. */
  readonly at: Path;
  readonly targetAt: Path;
  /** A dotted path or a list of keys, with its `${VAR}` not yet filled in. */
  readonly pick?: string | Path | undefined;
  readonly format?: string | undefined;
  readonly encoding?: string | undefined;
  readonly optional?: boolean;
  /** `false` says that a text file is no secret. */
  readonly secret?: boolean | undefined;
  readonly overlays?: boolean;
  /** The profiles that must have an overlay. */
  readonly requireOverlay?: readonly string[];
  readonly as?: string | undefined;
}

const WAYS = ["path", "glob", "package"] as const;
export const OPTIONS: readonly string[] = [
  ...WAYS,
  "pick",
  "format",
  "encoding",
  "optional",
  "secret",
  "as",
  "overlays",
  "requireOverlay",
];

export function readReference(entry: unknown, at: Path, formats: Formats): Reference {
  if (typeof entry === "string" && entry !== "") return { by: "path", target: entry, at, targetAt: at };
  if ([entry, ...(isTable(entry) ? Object.values(entry) : [])].some((part) => part instanceof Sealed)) {
    const message =
      "SOPS has encrypted this $file, and what was encrypted is data; leave it plain, with --unencrypted-regex '^\\$file$'";
    throw new Problem("directive", message, { at });
  }
  if (!isTable(entry)) {
    throw new Problem("directive", "$file takes a path, an object such as { path, pick }, or a list of those", { at });
  }
  const wrong = (key: string, message: string) => new Problem("directive", message, { at: [...at, key] });
  const text = (key: string) => {
    const value = entry[key];
    if (value === undefined || (typeof value === "string" && value !== "")) return value;
    throw wrong(key, `"${key}" of $file must be text`);
  };
  const oneOf = (key: string, allowed: readonly string[]) => {
    const value = text(key);
    // A format may be written as its extension.
    const word = value?.toLowerCase().replace(key === "format" ? /^\./ : /^$/, "");
    if (word === undefined || allowed.includes(word)) return word;
    throw wrong(key, `"${key}" of $file must be ${listed(allowed, "or")}`);
  };

  const unknown = Object.keys(entry).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) {
    const meant = nearest(unknown, OPTIONS);
    const advice = meant ? `did you mean "${meant}"?` : `it takes ${listed(OPTIONS, "and")}`;
    throw wrong(unknown, `$file has no option "${unknown}"; ${advice}`);
  }
  const [by, second] = WAYS.filter((way) => entry[way] !== undefined);
  if (!by || second) throw new Problem("directive", "$file needs exactly one of path, glob and package", { at });
  if (entry.as !== undefined && by !== "glob") throw wrong("as", '"as" of $file goes only with "glob"');
  const overlays = readSwitch(entry, "overlays", wrong);
  if (overlays && by === "glob")
    throw wrong("overlays", '"overlays" of $file does not go with "glob"; see as: profiles');
  const encoding = text("encoding");
  if (encoding && !isEncoding(encoding)) throw wrong("encoding", `unknown encoding "${encoding}"`);
  const as = oneOf("as", ["list", "map", "merge", "profiles"]);

  return {
    by,
    target: text(by) ?? "",
    at,
    targetAt: [...at, by],
    pick: readPick(entry, wrong),
    format: oneOf("format", formats.names),
    encoding,
    optional: readSwitch(entry, "optional", wrong),
    secret: entry.secret === undefined || entry.secret === null ? undefined : readSwitch(entry, "secret", wrong),
    overlays,
    requireOverlay: readRequired(entry, overlays || as === "profiles", wrong),
    as,
  };
}

type Wrong = (key: string, message: string) => Problem;

function readPick({ pick }: Table, wrong: Wrong): Reference["pick"] {
  const isKey = (key: unknown) => typeof key === "string" || Number.isInteger(key);
  if (pick === undefined) return undefined;
  if (isKey(pick)) return String(pick);
  if (Array.isArray(pick) && pick.every(isKey)) return pick;
  throw wrong("pick", '"pick" of $file must be a dotted path or a list of keys');
}

function readRequired({ requireOverlay }: Table, hasOverlays: boolean, wrong: Wrong): string[] {
  if (requireOverlay === undefined) return [];
  if (!hasOverlays)
    throw wrong("requireOverlay", '"requireOverlay" of $file goes only with overlays: true, or as: profiles');
  const profiles = [requireOverlay].flat();
  if (profiles.every((profile) => typeof profile === "string")) return profiles;
  throw wrong("requireOverlay", '"requireOverlay" of $file must be a list of profiles');
}

/** INI has no booleans, so the words count too. */
function readSwitch(entry: Table, key: string, wrong: Wrong): boolean {
  const word = asText(entry[key] ?? false);
  if (word === "true" || word === "false") return word === "true";
  throw wrong(key, `"${key}" of $file must be true or false`);
}
