// Writes the files that the benchmark loads.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LARGE_SERVICE } from "./large-service-keys.mjs";

const range = (count) => Array.from({ length: count }, (_, index) => index);
const lines = (count, line) => `${range(count).map(line).join("\n")}\n`;

export const service = (n) => ({
  host: `host-${n}.internal`,
  port: 1000 + n,
  enabled: n % 2 === 0,
  weight: n + 0.5,
  region: "eu-west",
  retries: 3,
});
const services = (count) => Object.fromEntries(range(count).map((n) => [`s${n}`, service(n)]));
export const serviceYaml = (n) => Object.entries(service(n)).map(([key, value]) => `${key}: ${value}`);

/**
 * A root file for each loader, and `count` included files of seven lines. A loader that mounts a file under a key reads
 * those in `parts`; one that can only merge at the root reads those in `keyed`, which name their own key.
 */
export function writeTree(folder, count) {
  for (const inner of ["parts", "keyed"]) mkdirSync(join(folder, inner), { recursive: true });
  for (const n of range(count)) {
    writeFileSync(join(folder, `parts/s${n}.yaml`), `# s${n}\n${serviceYaml(n).join("\n")}\n`);
    writeFileSync(join(folder, `keyed/s${n}.yaml`), `s${n}:\n  ${serviceYaml(n).join("\n  ")}\n`);
  }
  const under = (key) => lines(count, (n) => `s${n}:\n  ${key}: ./parts/s${n}.yaml`);
  const listed = (key) => `${key}:\n${lines(count, (n) => `  - ./keyed/s${n}.yaml`)}`;
  const roots = {
    "package.json": '{ "name": "bench", "private": true }',
    "app.config.yaml": under("$file"),
    "list.yaml": listed("$file"),
    "glob.yaml": '$file: { glob: "keyed/*.yaml", as: merge }',
    ".cosmirc.yaml": listed("$import"),
    "c12.config.yaml": listed("extends"),
    "ref.yaml": under("$ref"),
    "backstage.yaml": under("$include"),
  };
  for (const [name, text] of Object.entries(roots)) writeFileSync(join(folder, name), text);
}

export function writeLargeFiles(folder) {
  mkdirSync(folder, { recursive: true });
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const table = (count, make) => Object.fromEntries(range(count).map((n) => [`s${n}`, make(n)]));
  write("large.json", JSON.stringify(services(64_000), null, 2));
  write("large.csv", `${Object.keys(service(0))}\n${lines(100_000, (n) => Object.values(service(n)))}`);

  // About 1 MB each. In the invalid ones, 1,000 ports are not numbers.
  for (const state of ["valid", "invalid"]) {
    const spoiled = (count) => (n) =>
      state === "invalid" && n % Math.floor(count / 1000) === 0 && n < Math.floor(count / 1000) * 1000
        ? { ...service(n), port: "http" }
        : service(n);
    const block = (count, head, pair) =>
      lines(count, (n) => [head(n), ...Object.entries(spoiled(count)(n)).map(pair)].join("\n"));
    write(`${state}.json`, JSON.stringify(table(6600, spoiled(6600)), null, 2));
    write(
      `${state}.yaml`,
      block(
        9300,
        (n) => `s${n}:`,
        ([key, value]) => `  ${key}: ${value}`,
      ),
    );
    write(
      `${state}.toml`,
      block(
        9400,
        (n) => `[s${n}]`,
        ([key, value]) => `${key} = ${JSON.stringify(value)}`,
      ),
    );
  }
}

/** One service's config, for each loader. The others are ten services in one file. */
export const SINGLE_FILES = {
  service() {
    const parts = { db: ["host: ${DB_HOST}", "name: shop"], log: ["level: warn", "pretty: false"] };
    const under = (key) => `name: shop\nport: 80\ndb:\n  ${key}: ./db.yaml\nlog:\n  ${key}: ./log.yaml\n`;
    const listed = (key) => `name: shop\nport: 80\n${key}:\n  - ./keyed-db.yaml\n  - ./keyed-log.yaml\n`;
    const files = Object.entries(parts).flatMap(([name, pairs]) => [
      [`${name}.yaml`, `${pairs.join("\n")}\n`],
      [`keyed-${name}.yaml`, `${name}:\n  ${pairs.join("\n  ")}\n`],
    ]);
    return {
      ...Object.fromEntries(files),
      ".env": "DB_HOST=db.internal\n",
      "app.config.yaml": under("$file"),
      "ref.yaml": under("$ref"),
      ".cosmirc.yaml": listed("$import"),
      "c12.config.yaml": listed("extends"),
    };
  },
  "large-service"() {
    const { sections, overlay, secrets } = LARGE_SERVICE;
    const variables = {};
    for (const { section, key, variable } of secrets) variables[section] = { ...variables[section], [key]: variable };
    const json = (value) => JSON.stringify(value, null, 2);
    return {
      "app.config.json": json(sections),
      "app.config.production.json": json(overlay),
      "config/default.json": json(sections),
      "config/production.json": json(overlay),
      "config/custom-environment-variables.json": json(variables),
    };
  },
  module: () => ({ "app.config.mjs": `export default ${JSON.stringify(services(10), null, 2)};` }),
  typescript: () => ({
    "app.config.ts": `const config: Record<string, object> = ${JSON.stringify(services(10), null, 2)};\nexport default config;`,
  }),
  anchors() {
    const first = `s0: &base\n  ${serviceYaml(0).join("\n  ")}\n`;
    const text = first + lines(9, (n) => `s${n + 1}:\n  <<: *base\n  region: |\n    eu\n    west`);
    return { "app.config.yaml": text, ".apprc.yaml": text };
  },
};
