// The peak memory of reading one large file: node memory.mjs <inlay | bare> <format> [rows]
import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync } from "node:fs";
import { service } from "./work.mjs";

const [loader, format, rows = 100_000] = process.argv.slice(2);
const file = `large.${format}`;
const pairs = (n, pair) =>
  Object.entries(service(n))
    .map(([key, value]) => pair(key, value))
    .join("");
const section = (n) => `[s${n}]\n${pairs(n, (key, value) => `${key} = ${JSON.stringify(value)}\n`)}`;

/** The start of a file, the text of one row, the end, and the parser. */
const FORMATS = {
  json: ["{", (n) => `"s${n}": ${JSON.stringify(service(n))},\n`, '"end": 0}', async () => JSON.parse],
  yaml: [
    "",
    (n) => `s${n}:\n${pairs(n, (key, value) => `  ${key}: ${value}\n`)}`,
    "",
    async () => (await import("js-yaml")).load,
  ],
  toml: ["", section, "", async () => (await import("smol-toml")).parse],
  ini: ["", section, ""],
  xml: [
    "<c>",
    (n) => `<s${pairs(n, (key, value) => ` ${key}="${value}"`)}/>\n`,
    "</c>",
    async () => (await import("@rgrove/parse-xml")).parseXml,
  ],
  csv: [
    `${Object.keys(service(0))}\n`,
    (n) => `${Object.values(service(n))}\n`,
    "",
    () =>
      import("csv-parse/sync").then(
        ({ parse }) =>
          (text) =>
            parse(text, { columns: true }),
      ),
  ],
};

const [start, row, end, parser] = FORMATS[format];
if (loader === "write") {
  appendFileSync(file, start);
  for (let n = 0; n < rows; n += 500)
    appendFileSync(file, Array.from({ length: 500 }, (_, at) => row(n + at)).join(""));
  appendFileSync(file, end);
  // A load reads a file twice if it was written in the last 50 ms, to be sure that the write is over.
  await new Promise((resolve) => setTimeout(resolve, 100));
} else {
  // Another process writes the file, since the garbage of writing would grow this one's heap.
  execFileSync(process.execPath, [process.argv[1], "write", format, String(rows)]);
  if (loader === "bare") (await parser())(readFileSync(file, "utf8"));
  else await (await import("inlay-config")).loadConfig({ file });
  console.log(JSON.stringify({ memory: process.resourceUsage().maxRSS / 1024 }));
}
