// Times a whole command beside its yardstick: node tools.mjs set|deployment
import assert from "node:assert";
import { spawnSync } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { dump, loadAll } from "js-yaml";

const near = (path) => fileURLToPath(new URL(path, import.meta.url));
const range = (count) => Array.from({ length: count }, (_, index) => index);
const table = (count, entry) => Object.fromEntries(range(count).map(entry));

function timed(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function inlay(...args) {
  return timed(() => {
    const { status, stderr } = spawnSync(process.execPath, [near("../../dist/cli-main.js"), ...args], {
      encoding: "utf8",
    });
    assert.equal(status, 0, stderr);
  });
}

symlinkSync(near("../../node_modules"), "node_modules", "junction");
writeFileSync("package.json", JSON.stringify({ inlay: { schema: "./options.mjs" } }));
writeFileSync(
  "options.mjs",
  `import * as v from "valibot";
  export default { name: "app", schema: v.record(v.string(), v.record(v.string(), v.number())) };`,
);

function workload(n) {
  const name = `service-${n}`;
  const labels = table(8, (k) => [`example.com/label-${k}`, `${name}-${k}`]);
  const env = range(90).map((k) => ({ name: `SETTING_NUMBER_${k}`, value: `value ${k} of ${name}` }));
  const container = { name: "main", image: `example.com/${name}:1.2.3`, envFrom: [{ configMapRef: { name } }], env };
  const template = { metadata: { labels }, spec: { containers: [container] } };
  const data = {
    APP_S0__K0: "5",
    "notes.txt": range(40)
      .map((k) => `line ${k} of the notes for ${name}\n`)
      .join(""),
  };
  return [
    { apiVersion: "v1", kind: "ConfigMap", metadata: { name, labels }, data },
    { apiVersion: "apps/v1", kind: "Deployment", metadata: { name, labels }, spec: { template } },
  ];
}

const WORK = {
  set() {
    writeFileSync("app.config.yaml", dump(table(100, (s) => [`s${s}`, table(20, (k) => [`k${k}`, k])])));
    for (const profile of ["development", "test", "staging", "production"])
      writeFileSync(`app.config.${profile}.yaml`, dump(table(100, (s) => [`s${s}`, { k0: s }])));
    return { against: inlay("check", "--each-profile"), time: inlay("set", "s50.k10", "7") };
  },
  deployment() {
    const streamOf = (count) =>
      range(count)
        .flatMap(workload)
        .map((one) => `---\n${dump(one, { noRefs: true })}`)
        .join("");
    const text = streamOf(500);
    assert.ok(text.length >= 5_000_000, `only ${text.length} bytes`);
    writeFileSync("app.config.yaml", "s0: { k0: 1 }");
    writeFileSync("all.yaml", text);
    writeFileSync("one.yaml", streamOf(1));
    const check = (file) => inlay("check", "--deployment", file, "--container", "service-0/main");
    return { time: check("all.yaml") - check("one.yaml"), against: timed(() => loadAll(text)) };
  },
};

console.log(JSON.stringify(WORK[process.argv[2]]()));
