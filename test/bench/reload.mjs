// Times a watcher from a write to its listener: node reload.mjs <watcher> <edits> [debounce] [untimed edits first]

import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { serviceSchema } from "./schema.mjs";

const [name, edits, debounce, untimed = 0] = process.argv.slice(2);
let heard = () => {};
const v = await import("valibot");
const Service = serviceSchema(v);
const schema = v.record(v.string(), Service);

const WATCHERS = {
  async inlay() {
    const { watchConfig } = await import("inlay-config");
    const onChange = ({ config }) => heard(config);
    const watcher = await watchConfig({ name: "app", schema, debounce: debounce && Number(debounce), onChange });
    return { file: "parts/s0.yaml", close: watcher.close };
  },
  async c12() {
    const { watchConfig } = await import("c12");
    const onUpdate = ({ newConfig }) => heard(v.parse(schema, newConfig.config));
    const watcher = await watchConfig({ name: "c12", onUpdate });
    return { file: "keyed/s0.yaml", close: () => watcher.unwatch() };
  },
};

const { file, close } = await WATCHERS[name]();
const original = readFileSync(file, "utf8");
const times = [];
for (let port = 1; port <= Number(untimed) + Number(edits); port++) {
  await delay(200);
  const changed = new Promise((resolve) => {
    heard = (config) => config.s0.port === port && resolve(performance.now());
  });
  const written = performance.now();
  writeFileSync(file, original.replace(/port: \d+/, `port: ${port}`));
  const time = (await changed) - written;
  if (port > Number(untimed)) times.push(time);
}
await close();
writeFileSync(file, original);
console.log(JSON.stringify({ time: times.sort((a, b) => a - b)[times.length >> 1] }));
