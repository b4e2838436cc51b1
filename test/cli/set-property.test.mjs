// Random paths of untidy files are set, added and unset. A reference parser must find that path changed, and nothing else.
import { parse as parseDotenv } from "dotenv";
import ini from "ini";
import { load as parseYaml } from "js-yaml";
import JSON5 from "json5";
import { parse as parseToml } from "smol-toml";
import { expect, test } from "vitest";
import { inlayHere } from "../support/in-process.mjs";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const JSONC = `// c1
{
\t"name":"shop", /* c2 */ "port" : 80,
\t"db": {
\t\t// c3
\t\t"host": "h", // c4
\t\t"tags": [ "a","b" , ],
\t\t"empty": {},
\t\t"last": true /* c5 */
\t},
\t"servers": [{"id": "é😀"}, {
\t\t"id": "two",
\t}] // c6
}`;

const FORMATS = {
  yaml: [
    parseYaml,
    `---
# c1
name:   'shop'   # c2
port: &unused 80
db:
   # c3
   host: "h"
   tags: [ a,b , "é😀" ]
   inline: {x: 1, y: two}   # c4

   text: |  # c5
      one
      two
   folded: >-
      a
      b
servers:
- id: one   # c6
  port: 1
# c7
-   id: two
    deep:
      only: x
"odd key": plain text
# c8
`,
  ],
  json: [JSON.parse, '{"name":"shop","db":{\n    "host" :"h",\n    "tags":["a", "b"],"empty":{}\n  },\n"port":80}'],
  jsonc: [JSON5.parse, JSONC],
  json5: [JSON5.parse, JSONC.replace(/"(host|last|id)"/g, "$1").replace('"shop"', "'shop'")],
  toml: [
    parseToml,
    `# c1
name   = 'shop'  # c2
site.title = "é😀"
site.size=1

# c3
[db]   # c4
  host = """
h"""
  tags = [
    "a",  # c5
    "b",
  ]
  inline = { x = 1, y.z = "two" }

[a.b]
c = true

[[servers]]
id = "one"
[[servers]]
id = "two" # c6
port = 2`,
  ],
  ini: [
    ini.parse,
    '; c1\nname=shop\n\n[db]\n# c2\nhost = "h"\nport   =  80\n; c3\nblank =\n\n[db.pool]\nmax = 5\n; c4\n[other]\nx = é',
  ],
  env: [parseDotenv, "# c1\nNAME=shop # c2\nexport HOST = 'h'\n\nTEXT=\"one\ntwo\"\nBLANK=\n# c3\nLAST=é😀"],
};
const TEXTS = ["plain", "true", "007", "a: b", "it's", "x # y", " padded ", "[not, a, list", "ü😀", "- dash", "null"];
const RICH_TEXTS = ['say "hi"', "two\nlines\n", "back\\slash", ""];

const pathsIn = (value, path = []) =>
  typeof value === "object"
    ? [path, ...Object.keys(value).flatMap((key) => pathsIn(value[key], [...path, key]))]
    : [path];
const at = (value, path) => path.reduce((inner, key) => inner[key], value);
const plain = (value) => JSON.parse(JSON.stringify(value));

/** A section that is left empty goes too, unless it is an element of a list. */
function prune(root, path) {
  const [holder, section] = [at(root, path.slice(0, -1)), at(root, path)];
  if (path.length === 0 || Array.isArray(holder) || Array.isArray(section) || Object.keys(section).length > 0) return;
  delete holder[path.at(-1)];
  prune(root, path.slice(0, -1));
}

test.each(Object.entries(FORMATS))("in %s, one value changes and all else stays", async (format, [parse, original]) => {
  const app = project();
  for (let seed = 1; seed <= runs(300); seed++) {
    const { pick, chance } = randomFrom(seed);
    const text = chance(0.3) && format !== "env" ? original.replaceAll("\n", "\r\n") : original;
    const expected = plain(parse(text));
    const found = pick(
      pathsIn(expected).filter(
        (one) => format !== "toml" || !/^(?:inline,)?y,z$|^a(?:,b)?$/.test(one.slice(-3).join().replace("db,", "")),
      ),
    );
    const isList = Array.isArray(at(expected, found));
    const isSection = typeof at(expected, found) === "object";
    const unsets = found.length > 0 && chance(0.35);
    const path = isSection && !unsets ? [...found, isList ? at(expected, found).length : "added"] : found;
    const [holder, key] = [at(expected, path.slice(0, -1)), path.at(-1)];
    const like = isList && !unsets ? holder[0] : holder[key];
    // The reference for INI reads "true" and "null" as JSON, and knows escapes that the format does not have.
    const texts = format === "ini" ? TEXTS.filter((one) => !/^(?:true|null)$/.test(one)) : [...TEXTS, ...RICH_TEXTS];
    const value = { number: 42, boolean: !like, object: { id: "new" } }[typeof like] ?? pick(texts);
    // A new key has no type to go by, and takes JSON's.
    const isJson = like === undefined && format !== "env" && /^(?:true|null)$/.test(value);
    if (isJson && value === "null" && format === "toml") continue;
    if (!unsets) holder[key] = isJson ? JSON.parse(value) : value;
    else if (Array.isArray(holder)) holder.splice(key, 1);
    else {
      delete holder[key];
      prune(expected, path.slice(0, -1));
    }

    const file = `c.${format}`;
    app.write({ [file]: text });
    const written = path.map((step) => (/ /.test(step) ? `"${step}"` : step)).join(".");
    const args = unsets
      ? ["unset", "--", written, file]
      : ["set", "--", written, typeof value === "string" ? value : JSON.stringify(value), file];
    const { stderr } = await inlayHere(app, args);
    const [after, about] = [app.read(file), `seed ${seed}: ${JSON.stringify(args)}\n${stderr}\n${app.read(file)}`];
    expect(plain(parse(after)), about).toEqual(expected);
    if (text.includes("\r")) expect(after, about).not.toMatch(/(?<!\r)\n/);
    if (unsets) continue;
    // What is set touches no comment, and no line but its own and the one that gets a comma.
    expect(after.match(/\bc\d\b/g), about).toEqual(text.match(/\bc\d\b/g));
    const lines = new Set(after.split(/\r?\n/));
    expect(text.split(/\r?\n/).filter((line) => !lines.has(line)).length, about).toBeLessThanOrEqual(
      /text|folded|host|TEXT/.test(key) ? 3 : 1,
    );
  }
});

const each = (items, line) => items.map(line).join("");

const LISTS = [
  {
    name: "a YAML list",
    format: "yaml",
    parse: parseYaml,
    write: (items) => `list:\n${each(items, (id) => `  # above ${id}\n  - ${id}  # beside ${id}\n`)}last: 1\n`,
  },
  {
    name: "a JSONC list",
    format: "jsonc",
    parse: JSON5.parse,
    write: (items) =>
      `{\n "list": [\n${each(items, (id) => `  // above ${id}\n  "${id}", // beside ${id}\n`)} ],\n "last": 1\n}`,
  },
  {
    name: "a TOML list",
    format: "toml",
    parse: parseToml,
    write: (items) => `list = [\n${each(items, (id) => `  # above ${id}\n  '${id}', # beside ${id}\n`)}]\nlast = 1\n`,
  },
  {
    name: "a TOML list of tables",
    format: "toml",
    parse: parseToml,
    write: (items) => `last = 1\n${each(items, (id) => `\n# above ${id}\n[[list]]\nid = '${id}' # beside ${id}\n`)}`,
    element: (id) => ({ id }),
  },
  {
    name: "an INI list",
    format: "ini",
    parse: (text) => ({ ...ini.parse(text), last: 1 }),
    write: (items) => `last = 1\n${each(items, (id) => `; above ${id}\nlist[] = ${id} ; beside ${id}\n`)}`,
  },
];

test.each(LISTS)(
  "$name that is set whole keeps the comments of each entry that stays",
  async ({ format, parse, write, element = (id) => id }) => {
    const app = project();
    for (let seed = 1; seed <= runs(100); seed++) {
      const { pick, times } = randomFrom(seed);
      const [before, after] = [0, 1].map(() => [
        ...new Set(times(1, 5, () => pick(["aa", "bb", "cc", "dd", "ee", "ff"]))),
      ]);
      const file = `c.${format}`;
      const list = after.map(element);
      app.write({ [file]: write(before) });
      const { stderr } = await inlayHere(app, ["set", "list", JSON.stringify(list), file]);
      const about = `seed ${seed}: ${before} to ${after}\n${stderr}\n${app.read(file)}`;
      expect(plain(parse(app.read(file))), about).toEqual({ list, last: 1 });
      const stay = after.filter((id) => before.includes(id));
      for (const id of stay)
        expect(app.read(file), about).toMatch(new RegExp(`above ${id}\n(?:.*\\]\n)?.*${id}\\W+ beside ${id}\n`));
      expect(/comment/.test(stderr), about).toBe(stay.length < before.length);
    }
  },
);
