import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import type { Inspection } from "../inspection/index.js";
import { Refusal } from "../model/issues/faults.js";
import { shortPath } from "../model/issues/wording.js";
import type { Path } from "../model/path.js";
import { isInside, wordsOf } from "../model/path.js";
import { toJson, toJsonLine } from "../model/serialize.js";
import type { Table } from "../model/value.js";
import { cached } from "../model/value.js";
import { nameOf } from "./command.js";

// A JSON Schema for each file of a config, and the settings that tell VS Code which is whose.

const MARK = "Written by inlay schema --out. Edits to this file are lost.";

/** Writes the schemas into `folder`, and gives the settings. */
export function writeEditorFiles(
  loads: readonly Inspection[],
  folder: string,
  schemaAt: (at: Path) => Table | undefined,
): Table {
  const { cwd = "", name = nameOf(loads[0]?.files[0] ?? "") } = loads[0] ?? {};
  const fromRoot = (path: string) => relative(cwd, path).replaceAll("\\", "/");
  /** By the text of a schema: its file, and the files that it is for. */
  const schemas = new Map<string, { readonly file: string; readonly matches: Set<string> }>();
  for (const loaded of loads) {
    const uses = loaded.uses().flatMap((use) => {
      const isShown = isInside(cwd, use.file) && !fromRoot(use.file).includes("node_modules");
      const schema = isShown && languageOf(use.file) && schemaAt(use.at);
      return schema ? { ...use, text: toJson({ $comment: MARK, ...below(use.under, schema) }) } : [];
    });
    for (const { file, pattern, at, text } of uses) {
      const isWhole =
        pattern && languageOf(pattern) && uses.every((other) => other.pattern !== pattern || other.text === text);
      const words = [name, ...loaded.shownPath(at.length > 0 && isWhole ? at.slice(0, -1) : at)].flatMap(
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
  const mapped = [...schemas.values()].map(({ file, matches }) => ({
    url: `./${fromRoot(file)}`,
    matches: [...matches],
  }));
  writeTaploRules(mapped, join(cwd, ".taplo.toml"));
  return settingsFor(mapped);
}

/** taplo, and Even Better TOML which runs it, resolve a relative schema rightly only in their own config file. */
function writeTaploRules(schemas: readonly { url: string; matches: readonly string[] }[], file: string): void {
  const rules = schemas.flatMap(({ url, matches }) => {
    const own = matches.filter((match) => languageOf(match) === "toml");
    return own.length > 0 ? `[[rule]]\ninclude = ${toJsonLine(own)}\nschema.path = ${toJson(url)}\n` : [];
  });
  if (rules.length === 0) return;
  const rivals = [file, join(dirname(file), "taplo.toml")];
  const own = rivals.find((one) => existsSync(one) && !readFileSync(one, "utf8").includes(MARK));
  if (!own) writeFileSync(file, [`# ${MARK}\n`, ...rules].join("\n"));
  else process.stderr.write(`${basename(own)} is a file of your own; add these rules to it:\n\n${rules.join("\n")}`);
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
        ? [{ url, patterns: [...own.map((one) => `/${one}`), ...deeper.map((one) => `!/${one}`)] }]
        : [];
    });
  return {
    "json.schemas": inLanguage("json").map(({ url, patterns }) => ({ fileMatch: patterns, url })),
    "yaml.schemas": Object.fromEntries(inLanguage("yaml").map(({ url, patterns }) => [url, patterns])),
  };
}
