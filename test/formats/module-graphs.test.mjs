// Random graphs of modules are run by Node and by the loader, which must agree on every value and on the order.
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const WAITS = ["await 0;", "await Promise.resolve().then(() => {});", "for await (const _ of [1, 2]);"];

function graphOf({ pick, chance, times, below }) {
  const kinds = times(3, 7, (at) => (at > 0 && chance(0.2) ? "cjs" : "mjs"));
  const path = (at) => `"./m${at}.${kinds[at]}"`;
  const mayWait = chance(0.6);
  const commonJs = (at) => {
    const required = kinds.flatMap((kind, other) =>
      kind === "cjs" && chance(0.4) ? `log(require(${path(other)}).n${other});` : [],
    );
    return [`exports.n${at} = ${at};`, `exports.up${at} = () => ++exports.n${at};`, ...required, `log("ran ${at}");`];
  };
  const es = (at) => {
    const uses = times(at === 0 ? 2 : 0, 3, (count) => {
      const other = below(kinds.length);
      const [from, name] = [path(other), `x${count}`];
      return pick([
        [`import ${from};`, ""],
        [`export * from ${from};`, ""],
        [`export * from ${from};`, ""],
        [`export { n${other} as r${at}_${count} } from ${from};`, ""],
        [
          `import { n${other} as ${name}, up${other} as ${name}up } from ${from};`,
          `read(() => [${name}, ${name}up(), ${name}]);`,
        ],
        [`import { n${below(kinds.length)} as ${name} } from ${from};`, `read(() => ${name});`],
        [
          `import ${name} from ${from};`,
          `read(() => typeof ${name} === "function" ? ${name}() : Object.keys(${name}));`,
        ],
        [
          `import * as ${name} from ${from};`,
          `later(() => Object.entries(${name}).filter(([key]) => /^[nr]\\d/.test(key)));`,
        ],
      ]);
    });
    return [
      ...uses.map(([statement]) => statement),
      `log("starts ${at}");`,
      `export let n${at} = ${at};`,
      `export function up${at}() { return [++n${at}, this]; }`,
      ...(mayWait && chance(0.3) ? [pick(WAITS)] : []),
      ...uses.map(([, use]) => use),
      pick([`export default function () { return ${at}; }`, `export default () => ${at};`]),
      `log("ends ${at}");`,
    ];
  };
  return Object.fromEntries(
    kinds.map((kind, at) => [`m${at}.${kind}`, (kind === "cjs" ? commonJs : es)(at).join("\n")]),
  );
}

const PROGRAM = `
  import { loadConfig, loadConfigSync } from "inlay-config";
  const [way, count] = process.argv.slice(2);
  const results = [];
  for (let seed = 1; seed <= count; seed++) {
    const [logged, last, file] = [[], [], "./" + seed + "/m0.mjs"];
    globalThis.log = (value) => logged.push(value);
    globalThis.read = (get) => { try { log(get()); } catch (error) { log(error.name); } };
    globalThis.later = (get) => last.push(get);
    try {
      const { warnings = [] } = await (way === "node" ? import(file) : (way === "sync" ? loadConfigSync : loadConfig)({ file, onWarning() {} }));
      last.forEach(read);
      results.push(warnings.length > 0 ? "unlinked" : logged);
    } catch (error) {
      results.push(error.needsAsync ? "waits" : error.name === "SyntaxError" || /export/.test(error.message) ? "unlinked" : error.message);
    }
  }
  console.log(JSON.stringify(results));`;

test("a graph of modules gives Node's values in Node's order, and what Node cannot link is never silent", () => {
  const count = runs(500);
  const graphs = Array.from({ length: count }, (_, at) => graphOf(randomFrom(at + 1)));
  const files = graphs.flatMap((graph, at) => Object.entries(graph).map(([name, text]) => [`${at + 1}/${name}`, text]));
  const app = project({ ...Object.fromEntries(files), "main.mjs": PROGRAM }).installed();
  const [theirs, ours, sync] = ["node", "async", "sync"].map((way) =>
    JSON.parse(app.node(["--no-warnings", "main.mjs", way, count]).stdout),
  );
  for (const [at, graph] of graphs.entries()) {
    const about = `seed ${at + 1}\n${Object.entries(graph).flat().join("\n\n")}`;
    expect(ours[at], about).toEqual(theirs[at]);
    if (sync[at] !== "waits") expect(sync[at], about).toEqual(theirs[at]);
  }
  expect(theirs.filter(Array.isArray).length).toBeGreaterThan(count / 3);
  expect(sync.filter(Array.isArray).length).toBeGreaterThan(count / 6);
});
