// Untidy files are loaded by each packed release and by this one. What loaded then must give the same now.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project, ROOT } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const VALUES = [
  "x",
  "",
  "007",
  "1.10",
  "a b",
  "a,b",
  "a=b",
  "u:p",
  "http://h/?q=1",
  "yes",
  "é",
  "#f00",
  "a ; b",
  "'q'",
  '"q"',
  '"a "b" c"',
  '"a" "b"',
  '3" x',
  "[1]",
  "{x}",
  "C:\\d",
  "$a",
  "a # b",
];
const KEYS = ["name", "port", "size(mb)", "a b", "C-d", "dsn", "x1"];

/** Each gives a text, and the keys that a schema for it would have. */
const WRITERS = {
  ini({ pick, chance, times }, keys) {
    const line = (key) =>
      `${pick(["", "", "", " ", "  ", "\t"])}${key}${pick([" = ", "=", ": ", ":"])}${pick(VALUES)}${pick(["", "", " ; note", "\n", "\n# note", "\n    more"])}`;
    return [
      ...(chance(0.7) ? [pick(["[s]", " [s] ; note", '["s"]'])] : []),
      ...keys.map(line),
      ...times(0, 1, () => pick(["[t]", "  [t]", "[t.u]"])),
    ];
  },
  csv({ pick, times, chance }, keys) {
    const separator = pick([",", ",", ";", "\t"]);
    const cell = () =>
      chance(0.3) ? `"${pick(VALUES).replaceAll('"', '""')}"` : pick(["x", "7", " 1 ", "", "a b", "1.5"]);
    const padded = (...cells) => keys.map((_, at) => cells[at] ?? "").join(separator);
    const above = pick([
      [],
      [],
      ["Sales"],
      [padded("Sales")],
      [padded("", "Sales")],
      ["Sales", ""],
      [padded("Sales"), padded()],
    ]);
    return [
      ...above,
      keys.join(separator),
      ...times(1, 3, () => keys.map(cell).join(separator) + pick(["", "", separator, "\n"])),
    ];
  },
  yaml: ({ pick }, keys) =>
    keys.map(
      (key) =>
        `${key}:${pick([" ", "  ", "\n  ", " &a ", " !!str ", " |\n  ", " >-\n  ", "\n- ", "\n  k: "])}${pick(VALUES)}${pick(["", " # note", "\n", " "])}`,
    ),
  toml: ({ pick }, keys) =>
    keys.map(
      (key) =>
        `${pick(["", " ", "s."])}"${key}" = ${pick([JSON.stringify(pick(VALUES)), "1.10", "0x1f", "1_000", "2024-01-02", "[1, 'a',]", "{ a = 1 }"])}${pick(["", " # note"])}`,
    ),
  json: ({ pick }, keys) => [
    "{",
    ...keys.map(
      (key) =>
        `${pick(["", "/* note */"])}"${key}": ${pick([JSON.stringify(pick(VALUES)), "1.10", "1e3", "null", "[1,]", "9007199254740993"])},${pick(["", " // note"])}`,
    ),
    "}",
  ],
  json5: ({ pick }, keys) => [
    "{",
    ...keys.map((key) => `'${key}': ${pick([JSON.stringify(pick(VALUES)), ".5", "+1", "0x1F", "'a\\\nb'"])},`),
    "}",
  ],
  jsonl: ({ pick }, keys) => keys.map((key) => JSON.stringify({ [key]: pick(VALUES) }) + pick(["", " ", "\n"])),
  xml: ({ pick }, keys) => [
    "<c>",
    ...keys.map((_, at) =>
      pick([
        `<k${at}> ${pick(VALUES)} </k${at}>`,
        `<k a="${at}"/>`,
        `<k${at}><![CDATA[ ${pick(VALUES)}]]></k${at}>`,
        "<!-- note -->",
        `<k${at} a='1'>t</k${at}>`,
      ]),
    ),
    "</c>",
  ],
  env: ({ pick }, keys) =>
    keys.map(
      (_, at) =>
        `${pick(["", "export ", " "])}K${at}${pick(["=", " = ", ": "])}${pick(VALUES)}${pick(["", " # note"])}`,
    ),
};

/** The corrections in docs/upgrading.md, each with a test of whether it could be the cause. */
const CORRECTIONS = {
  fourth: [],
  third: [],
  first: [
    ({ format, config }) => format === "csv" && new Set(config.flatMap(Object.keys)).size === 1,
    ({ error }) => /may be the header of one column, or a title/.test(error),
    ({ format, text }) => format === "xml" && text.includes("<!--"),
    ({ format, hasSchema, text }) => format === "ini" && !hasSchema && /\n[ \t]+\S/.test(text),
    ({ format, hasSchema, text }) => format === "ini" && !hasSchema && /^[^=\n]*:.*=/m.test(text),
    ({ warnings }) => warnings.some(({ message }) => /quotes inside its quotes|at the left edge/.test(message)),
    ({ format, text }) => format === "ini" && text.includes('"a" "b"'),
    ({ format, text }) => format === "csv" && /^[,;\t]Sales\r?\n/.test(text),
  ],
  second: [
    ({ format, hasSchema, text }) => format === "ini" && hasSchema && /\n[ \t]+\S|^[^=\n]*:.*=/m.test(text),
    ({ format, text }) => format === "csv" && /^[,;\t]Sales/.test(text),
  ],
};

function released(name) {
  const folder = project();
  execFileSync("tar", ["-xzf", join(import.meta.dirname, name, "package.tgz")], { cwd: folder.dir });
  folder.link("node_modules", join(ROOT, "node_modules"));
  return createRequire(import.meta.url)(folder.path("package/dist/index.cjs")).loadConfigSync;
}

const outcome = (load) => {
  try {
    return load();
  } catch (error) {
    return { error: error.message, warnings: [] };
  }
};

test.each(Object.keys(CORRECTIONS))(
  "what the %s release loaded gives the same now, but for the corrections",
  (name) => {
    const [app, load] = [project(), released(name)];
    const same = Object.fromEntries(Object.keys(WRITERS).map((format) => [format, 0]));
    for (let seed = 1; seed <= runs(3000); seed++) {
      const random = randomFrom(seed);
      const format = random.pick([...Object.keys(WRITERS), "ini", "ini", "csv"]);
      const keys = [...new Set(random.times(2, 4, () => random.pick(KEYS)))];
      const text = WRITERS[format](random, keys)
        .join("\n")
        .replaceAll("\n", random.pick(["\n", "\r\n"]));
      const entries = Object.fromEntries(keys.map((key) => [key, v.optional(v.string())]));
      const hasSchema = format === "ini" && random.chance(0.6);
      const schema = hasSchema ? v.looseObject({ ...entries, s: v.optional(v.object(entries)) }) : undefined;
      app.write({ [`c.${format}`]: random.pick(["", "\ufeff"]) + text });
      const options = app.options({ file: `c.${format}`, schema });
      const [then, now] = [outcome(() => load(options)), outcome(() => app.loadSync(options))];
      if (then.error) continue;
      if (isDeepStrictEqual(then.config, now.config)) same[format]++;
      else if (
        !CORRECTIONS[name].some((explains) =>
          explains({ format: now.error ? "refused" : format, hasSchema, text, ...now }),
        )
      )
        expect(
          now.error ?? now.config,
          `seed ${seed}, schema ${hasSchema}:\n${text}\n${JSON.stringify([then.config, now.config])}`,
        ).toEqual(then.config);
    }
    expect(Object.entries(same).filter(([, count]) => count < 20)).toEqual([]);
  },
);
