import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, extname, join, relative } from "node:path";
import { resolvePath } from "../files/paths.js";
import type { Expanded } from "../layers/include/included.js";
import { FilePart, Included, Merged } from "../layers/include/included.js";
import { stemOf } from "../layers/search/roots.js";
import type { Load } from "../load/result.js";
import { shortPath } from "../model/issues/wording.js";
import { Edit, Replace } from "../model/merge/edits.js";
import type { Path } from "../model/path.js";
import { isInside, valueAt, wordsOf } from "../model/path.js";
import type { Table } from "../model/value.js";
import { cached, isContainer } from "../model/value.js";
import { Refusal } from "./command.js";
import { nameOf } from "./overlays.js";
import { toJson } from "./serialize.js";

/* A JSON Schema for each file of a config, and the settings that tell VS Code which is whose. */

/** A file, or the files of a glob, and the path of the config at which its content stands. */
interface Use {
  readonly file: string;
  readonly pattern?: string | undefined;
  readonly at: Path;
  /** The keys of the file under which that content is. */
  readonly under: Path;
}

function usesIn({ layers, fields, roots, settings }: Load): Use[] {
  const uses: Use[] = [];
  const seen = new Map<Expanded, number>();
  function visitFile(expanded: Expanded, at: Path, under: Path, pattern?: string): void {
    const { origin, folder, prefix = under, traits } = expanded.document;
    const times = (seen.get(expanded) ?? 0) + 1;
    seen.set(expanded, times);
    // A file that is used again and again says nothing new.
    if (traits.data || times > 20) return;
    if (origin.file) uses.push({ file: origin.file, pattern, at, under: prefix });
    visit(valueAt(expanded.value, under), at, folder);
  }

  function visit(value: unknown, at: Path, folder: string): void {
    if (value instanceof FilePart)
      visitFile(value.expanded, at, value.pick ?? [], value.pattern && resolvePath(value.pattern, folder));
    else if (value instanceof Included)
      for (const part of value instanceof Merged ? value.parts.flat() : value.parts) visit(part, at, folder);
    else if (value instanceof Replace) visit(value.value, at, folder);
    else if (value instanceof Edit)
      for (const part of [value.parts.$prepend, value.parts.$append]) visit(part, at, folder);
    else if (isContainer(value)) for (const [key, child] of Object.entries(value)) visit(child, [...at, key], folder);
  }
  for (const { expanded } of layers) if (expanded) visitFile(expanded, [], []);
  for (const byPath of fields.walk.memory.included.values())
    for (const [expanded, at] of byPath) visitFile(expanded, at, []);
  // An overlay that is written later has the format of its main file, most likely.
  for (const root of roots.slice(0, 1)) {
    const file = `${stemOf(root, settings)}.*${extname(root.file) || ".yaml"}`;
    if (!root.key) uses.push({ file, at: [], under: [] });
  }
  return uses;
}

const MARK = "Written by inlay schema --out. Edits to this file are lost.";

/** Writes the schemas into `folder`, and gives the settings. */
export function writeEditorFiles(
  loads: readonly Load[],
  folder: string,
  schemaAt: (at: Path) => Table | undefined,
): Table {
  const { cwd = "", name = nameOf(loads[0]?.roots[0]?.file ?? "") } = loads[0]?.settings ?? {};
  const fromRoot = (path: string) => relative(cwd, path).replaceAll("\\", "/");
  /** By the text of a schema: its file, and the files that it is for. */
  const schemas = new Map<string, { readonly file: string; readonly matches: Set<string> }>();
  for (const loaded of loads) {
    const { secrecy } = loaded.report();
    const uses = usesIn(loaded).flatMap((use) => {
      const isShown =
        secrecy.withoutPaths(use.file) === use.file &&
        isInside(cwd, use.file) &&
        !fromRoot(use.file).includes("node_modules");
      const schema = isShown && languageOf(use.file) && schemaAt(use.at);
      return schema ? { ...use, text: toJson({ $comment: MARK, ...below(use.under, schema) }) } : [];
    });
    for (const { file, pattern, at, text } of uses) {
      const isWhole =
        pattern && languageOf(pattern) && uses.every((other) => other.pattern !== pattern || other.text === text);
      const words = [name, ...secrecy.path(at.length > 0 && isWhole ? at.slice(0, -1) : at)].flatMap(
        (key) => wordsOf(String(key)).join("-") || [],
      );
      const stem = join(folder, words.join("."));
      const twins = [...schemas.values()].filter(
        (other) => other.file.replace(/(?:~\d+)?\.schema\.json$/, "") === stem,
      ).length;
      const made = () => ({
        file: `${stem}${twins > 0 ? `~${twins + 1}` : ""}.schema.json`,
        matches: new Set<string>(),
      });
      cached(schemas, text, made).matches.add(fromRoot(isWhole ? pattern : file));
    }
  }
  const foreign = [...schemas.values()].find(
    ({ file }) => existsSync(file) && !readFileSync(file, "utf8").includes(MARK),
  );
  if (foreign) throw new Refusal(`${shortPath(foreign.file, cwd)} is a file of your own, so nothing was written`);
  mkdirSync(folder, { recursive: true });
  for (const [text, { file }] of schemas) writeFileSync(file, `${text}\n`);
  return settingsFor(
    [...schemas.values()].map(({ file, matches }) => ({ url: `./${fromRoot(file)}`, matches: [...matches] })),
  );
}

/** The schema of a file whose content is under some keys, as in package.json. */
function below(keys: Path, { $schema, $defs, ...body }: Table): Table {
  const wrapped = keys.reduceRight<Table>(
    (inner, key) => (/^\d+$/.test(String(key)) ? { items: inner } : { properties: { [key]: inner } }),
    body,
  );
  return { $schema, ...wrapped, $defs };
}

function languageOf(file: string): string | undefined {
  return (
    /\.(json|ya?ml|toml)c?$/i.exec(file)?.[1]?.toLowerCase().replace("yml", "yaml") ??
    (/^\.\w+rc$/.test(basename(file)) ? "yaml" : undefined)
  );
}

function settingsFor(schemas: readonly { url: string; matches: readonly string[] }[]): Table {
  const all = schemas.flatMap(({ matches }) => matches);
  const inLanguage = (language: string) =>
    schemas.flatMap(({ url, matches }) => {
      const own = matches.filter((match) => languageOf(match) === language);
      // To an editor, `/db.json` is also `sub/db.json`.
      const deeper = all.filter((other) => !own.includes(other) && own.some((match) => other.endsWith(`/${match}`)));
      return own.length > 0
        ? [{ url, own, patterns: [...own.map((one) => `/${one}`), ...deeper.map((one) => `!/${one}`)] }]
        : [];
    });
  const asRegExp = (glob: string) =>
    glob.replace(
      /\*\*\/|[*?{},]|[^\w/-]/g,
      (sign) =>
        ({ "**/": "(.*/)?", "*": "[^/]*", "?": "[^/]", "{": "(", ",": "|", "}": ")", ".": "\\." })[sign] ?? ".+",
    );
  return {
    "json.schemas": inLanguage("json").map(({ url, patterns }) => ({ fileMatch: patterns, url })),
    "yaml.schemas": Object.fromEntries(inLanguage("yaml").map(({ url, patterns }) => [url, patterns])),
    "evenBetterToml.schema.associations": Object.fromEntries(
      inLanguage("toml").flatMap(({ url, own }) => own.map((one) => [`(^|/)${asRegExp(one)}$`, url])),
    ),
  };
}
