const range = (count) => Array.from({ length: count }, (_, index) => index);
const nested = (open, close, middle = "") => open.repeat(100_000) + middle + close.repeat(100_000);
const chain = (count, text) =>
  Object.fromEntries(range(count + 1).map((n) => [`${n}.json`, n < count ? text(`${n + 1}.json`) : "[]"]));
const deep = (name, text) => ({ limit: "nesting", files: () => ({ [name]: text() }) });

const MANY = 5_200_000;
const many = (name, text) => ({ limit: "values", files: () => ({ [name]: text() }) });
const keyed = (line) => Array.from({ length: MANY }, (_, n) => line(n.toString(36))).join("\n");

/** Files past each limit. The first file of each is the one to load. */
export const OVERSIZED = {
  "40 files that each include the next twice": {
    limit: "values",
    files: () => chain(40, (next) => JSON.stringify([{ $file: next }, { $file: next }])),
  },
  "40 files that each merge the next twice": {
    limit: "values",
    files: () => chain(40, (next) => JSON.stringify({ $file: [next, next] })),
  },
  "40 files that each pick from the next twice": {
    limit: "values",
    files: () => ({
      ...chain(40, (path) => JSON.stringify({ a: Array(2).fill({ $file: { path, pick: "a" } }) })),
      "40.json": '{"a": 1}',
    }),
  },
  "40 files that each name the next twice for fromFile": {
    limit: "values",
    files: () => ({ "tree.json": '"0.json"', ...chain(40, (next) => JSON.stringify([next, next])) }),
  },
  "40 YAML aliases that each use the last twice": {
    limit: "values",
    files: () => ({
      "c.yaml": `a0: &a0 [1]\n${range(40)
        .map((n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)
        .join("\n")}`,
    }),
  },
  "YAML merge keys that copy a large object many times": {
    limit: "values",
    files: () => ({ "c.yaml": `- &a {${range(5000).map((n) => `k${n}: 1`)}}\n${"- {<<: *a}\n".repeat(5000)}` }),
  },
  "5.2 million values in a YAML list": many("c.yaml", () => "- 1\n".repeat(MANY)),
  "5.2 million values in YAML flow": many("c.yaml", () => `a: [${"{a: 1},".repeat(MANY / 2)}]`),
  "5.2 million keys in YAML": many("c.yaml", () => keyed((key) => `k${key}: 1`)),
  "5.2 million values in CSV": many("c.csv", () => `a\n${"1\n".repeat(MANY / 2)}`),
  "5.2 million values in XML": many("c.xml", () => `<c>${'<a b="1"/>'.repeat(MANY / 2)}</c>`),
  "5.2 million values in INI": many("c.ini", () => keyed((key) => ` k${key}=1`)),
  "5.2 million values in TOML": many("c.toml", () => keyed((key) => `k${key}=1`)),
  "5.2 million values in a .env file": many("c.env", () => keyed((key) => `k${key}=1`)),
  "20 million values in JSON": many("c.json", () => `[${"{},".repeat(4 * MANY)}1]`),
  "20 million values in JSON Lines": many("c.jsonl", () => "{}\n".repeat(4 * MANY)),
  "an alias to itself": deep("c.yaml", () => "a: &a [*a]"),
  "100 files in a chain": { limit: "includeDepth", files: () => chain(100, (next) => JSON.stringify({ $file: next })) },
  "an oversized file": { limit: "fileBytes", size: 65 * 1024 * 1024, files: () => ({ "c.json": "" }) },
  "nested JSON": deep("c.json", () => nested("[", "]")),
  "nested JSON5": deep("c.json5", () => nested("{a:", "}", "1")),
  "nested JSON Lines": deep("c.jsonl", () => nested("[", "]")),
  "nested YAML": deep("c.yaml", () => nested("[", "]")),
  "nested TOML": deep("c.toml", () => `a = ${nested("[", "]")}`),
  "nested TOML keys": deep("c.toml", () => `${nested("a.", "", "a")} = 1`),
  "nested XML": deep("c.xml", () => nested("<a>", "</a>")),
  "nested INI": deep("c.ini", () => `[${nested("a.", "", "a")}]\nb = 1`),
  "a nested CSV header": deep("c.csv", () => `${nested("a.", "", "a")}\n1`),
  "nested CommonJS": deep("c.cjs", () => `module.exports = ${nested("[", "]")}`),
  "nested TypeScript": deep("c.ts", () => `export default ${nested("[", "]")}`),
};

/** Loads the file that it is given, and prints the issues and the time taken. */
export const LOAD_PROGRAM = `
  const start = performance.now();
  const v = require("valibot");
  const tree = require("inlay-config/schema").fromFile(v.array(v.lazy(() => tree)));
  const file = process.argv.at(-1);
  require("inlay-config").loadConfig({ file, schema: file === "tree.json" ? tree : undefined }).catch(({ issues }) => {
    console.log(JSON.stringify({ issues, time: performance.now() - start }));
  });`;
