// Times work that could grow faster than its input: node scaling.mjs <work> <size>
import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { loadConfigSync } from "inlay-config";
import { mergeBy, secret } from "inlay-config/schema";
import * as v from "valibot";

const [name, size] = [process.argv[2], Number(process.argv[3])];
const table = (entry) => Object.fromEntries(Array.from({ length: size }, (_, n) => entry(n)));

function loading(data, options) {
  writeFileSync("app.config.json", JSON.stringify(data, null, 1));
  return () => loadConfigSync({ name: "app", env: {}, onWarning() {}, ...options });
}

const variables = (schema) =>
  loading({ map: table((n) => [`key${n}`, 0]) }, { schema, env: table((n) => [`APP_MAP__KEY${n}`, String(n)]) });

// The second branch is the one that fits, so valibot tries both at each level.
const Tree = v.lazy(() => Node);
const Node = v.union(["a", "b"].map((tag) => v.object({ type: v.literal(tag), next: v.optional(Tree) })));
const tree = (depth) => ({ type: "b", ...(depth > 1 && { next: tree(depth - 1) }) });

/** 100 values, each through a union of `size` objects inside another. The objects differ in a tag, or in their keys. */
function wideUnion(isTagged) {
  const head = (n, value) => (isTagged ? { type: value ?? v.literal(`t${n}`) } : { [`key${n}`]: value ?? v.string() });
  const unionOf = (more) => v.union(Array.from({ length: size }, (_, n) => v.object({ ...head(n), ...more })));
  const given = (n) => head(n % size, `t${n % size}`);
  const data = Array.from({ length: 100 }, (_, n) => ({ ...given(n), inner: { ...given(n * 7), port: n } }));
  return { schema: v.array(unionOf({ inner: unionOf({ port: v.number() }) })), data };
}
const loadingWide = ({ schema, data }) => loading(data, { schema });
const parsingWide =
  ({ schema, data }) =>
  () =>
    v.parse(schema, data);

const CLI = fileURLToPath(new URL("../../dist/cli-main.js", import.meta.url));
const command =
  (...args) =>
  () =>
    execFileSync(process.execPath, [CLI, ...args], { stdio: "ignore" });

const WORK = {
  doubling() {
    const include = (n) => `{ $file: f${n}.yaml }`;
    for (let n = 0; n < size; n++) writeFileSync(`f${n}.yaml`, `<<: [${include(n + 1)}, ${include(n + 1)}]\nk${n}: 1`);
    writeFileSync(`f${size}.yaml`, "last: 1");
    return () => {
      try {
        loadConfigSync({ file: "f0.yaml", limits: { includeDepth: 1000 } });
      } catch (error) {
        assert.equal(error.issues[0].code, "limit");
      }
    };
  },
  unchecked() {
    const load = loading(
      table((n) => [`key${n}`, `\${UNSET_${n}}`]),
      { schema: v.record(v.string(), v.number()), offline: true },
    );
    return () => assert.equal(load().unchecked.length, size);
  },
  explain() {
    const list = (port) => Array.from({ length: size }, (_, n) => ({ name: `s${n}`, port }));
    const schema = v.object({ servers: mergeBy(v.array(v.object({ name: v.string(), port: v.number() })), "name") });
    const { explain } = loading({ servers: list(1) }, { schema, overrides: { servers: list(2) } })();
    return () => assert.equal(explain("servers").value.length, size);
  },
  init() {
    loading({ rows: Array.from({ length: size }, (_, n) => ({ [`key${n}`]: n })) });
    return command("init", "--name", "app");
  },
  scan() {
    loading(table((n) => [`password${n}`, `hidden-${n}-Zq8x`]));
    writeFileSync("out.js", "const public = 'hidden-in-plain-sight';\n".repeat(size * 50));
    return command("scan", "out.js", "--name", "app");
  },
  spaces: () => loading({ text: `password=a${" ".repeat(size)}b` })().redacted,
  "json-like": () => loading({ text: `{"token":"${"ab\\n".repeat(size / 4)}"}` })().redacted,
  self() {
    const load = loading(table((n) => [`setting${n}`, `\${self:seting${n}x}`]));
    return () => assert.throws(load);
  },
  tagged: () => loadingWide(wideUnion(true)),
  "bare-tagged": () => parsingWide(wideUnion(true)),
  keyed: () => loadingWide(wideUnion(false)),
  "bare-keyed": () => parsingWide(wideUnion(false)),
  record: () => variables(v.object({ map: v.record(v.string(), v.number()) })),
  schemaless: () => variables(undefined),
  unknown: () =>
    loading(
      table((n) => [`seting${n}x`, n]),
      { schema: v.object(table((n) => [`setting${n}`, v.optional(v.number())])) },
    ),
  redacted() {
    const schema = v.record(v.string(), v.object({ dsn: secret(v.string()), host: v.string() }));
    return loading(
      table((n) => [`key${n}`, { dsn: `hidden-${n}-value`, host: `host-${n}.internal` }]),
      { schema },
    )().redacted;
  },
  union: () => loading(tree(size), { schema: Node }),
  "bare-union": () => () => v.parse(Node, tree(size)),
};

const work = WORK[name]();
const start = performance.now();
work();
console.log(JSON.stringify({ time: performance.now() - start }));
