// Prints the table in docs/performance.md: npm run bench [-- the name of one of PARTS]

import { execFileSync, execSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import module from "node:module";
import { cpus, tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { toolPath } from "../support/outside-tools.mjs";
import { LOAD_PROGRAM, OVERSIZED } from "../support/oversized.mjs";
import { SINGLE_FILES, writeLargeFiles, writeTree } from "./work.mjs";

const here = dirname(fileURLToPath(import.meta.url));
if (!existsSync(join(here, "node_modules/config")))
  execSync("npm ci --ignore-scripts", { cwd: here, stdio: ["ignore", 2, 2] });
if (!existsSync(join(here, "node_modules/inlay-config")))
  symlinkSync(join(here, "../.."), join(here, "node_modules/inlay-config"), "junction");

const scratch = mkdtempSync(join(tmpdir(), "inlay-bench-"));
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const ms = (time) => `${time.toFixed(time < 100 ? 1 : 0)} ms`;

/** The folder of a tree with that many files, or of the large files. It is written on first use. */
function folder(size) {
  const path = join(scratch, String(size));
  if (existsSync(path)) return path;
  mkdirSync(path);
  if (size === "large") writeLargeFiles(path);
  else if (typeof size === "number") writeTree(path, size);
  else
    for (const [name, text] of Object.entries({ "package.json": "{}", ...SINGLE_FILES[size]() })) {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), text);
    }
  return path;
}

/** Runs the contestants in turn, `rounds` times over, and gives each one's medians. Those in `watchers` time reloads. */
function race(rounds, contestants, watchers = [], { node = process.execPath, envs = {} } = {}) {
  const runs = Object.keys(contestants).map((name) => [name, []]);
  for (let round = 0; round < rounds; round++) {
    for (const [name, results] of runs) {
      const [size, ...args] = contestants[name];
      const script = watchers.includes(name) ? "reload.mjs" : /service$/.test(size) ? `${size}.mjs` : "load.mjs";
      const output = execFileSync(node, [join(here, script), ...args], {
        cwd: folder(size),
        env: { ...process.env, ...envs[name] },
        encoding: "utf8",
      });
      results.push({ ...JSON.parse(output), work: args[0] === "inlay-invalid" ? "invalid" : size });
    }
  }
  const digests = new Map();
  for (const { work, digest } of runs.flatMap(([, results]) => results)) {
    if (digest === undefined) continue;
    if ((digests.get(work) ?? digest) !== digest) throw new Error(`the loaders disagree on the value of "${work}"`);
    digests.set(work, digest);
  }
  const medians = (results) => ({
    time: median(results.map(({ time }) => time)),
    memory: median(results.map(({ memory }) => memory)),
  });
  return Object.fromEntries(runs.map(([name, results]) => [name, medians(results)]));
}

function row(work, ours, against, theirs, target, unit = ms) {
  const ratio = ours / theirs;
  console.log(
    `| ${work} | ${unit(ours)} | ${against}, ${unit(theirs)} | ${ratio.toFixed(2)} | ${target}${ratio > target ? ", **missed**" : ""} |`,
  );
}

/** The medians of what a script prints, over fresh processes. */
function measure(rounds, script, ...args) {
  const once = () =>
    JSON.parse(
      execFileSync(process.execPath, [join(here, script), ...args.map(String)], {
        cwd: mkdtempSync(join(scratch, "run-")),
        encoding: "utf8",
      }),
    );
  const results = Array.from({ length: rounds }, once);
  return Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(results.map((result) => result[key]))]));
}

const megabytes = (size) => `${size.toFixed(0)} MB`;
const PEERS = ["ref-parser", "cosmiconfig", "c12", "backstage"];
const peersAt = (size) => Object.fromEntries([...PEERS, "floor"].map((name) => [name, [size, name]]));
const notes = [];
const notePeers = (size, results) =>
  notes.push(`Peers with ${size} files: ${PEERS.map((name) => `${name} ${ms(results[name].time)}`).join(", ")}.`);

const PARTS = {
  small() {
    const results = race(41, { search: [10, "inlay"], file: [10, "inlay", "app.config.yaml"], ...peersAt(10) });
    const [fastest] = PEERS.toSorted((a, b) => results[a].time - results[b].time);
    row("10 files, with search", results.search.time, `fastest peer (${fastest})`, results[fastest].time, 0.75);
    row("10 files, with `file`", results.file.time, "floor", results.floor.time, 1.4);
    notePeers("10", results);
  },
  service() {
    const peers = ["ref-parser", "cosmiconfig", "c12"];
    const results = race(41, Object.fromEntries(["inlay", ...peers].map((name) => [name, ["service", name]])));
    const [fastest] = peers.toSorted((a, b) => results[a].time - results[b].time);
    row("a service's ordinary start", results.inlay.time, `fastest peer (${fastest})`, results[fastest].time, 1);
  },
  "big-service"() {
    const results = race(41, { inlay: ["large-service", "inlay"], peer: ["large-service", "node-config"] });
    row("a large service", results.inlay.time, "node-config", results.peer.time, 1.2);
  },
  cache() {
    // Node has a compile cache from 22.1 on.
    const node = process.env.CACHING_NODE ?? (module.enableCompileCache ? process.execPath : undefined);
    if (!node) return void notes.push("The compile cache was not measured: name a newer Node in CACHING_NODE.");
    const cached = { NODE_COMPILE_CACHE: join(scratch, "compile-cache") };
    const contestants = [
      ...["inlay", "ref-parser", "cosmiconfig", "c12"].map((name) => [10, name]),
      ...["inlay", "node-config"].map((name) => ["large-service", name]),
    ];
    for (const [size, name] of contestants) {
      const { off, on } = race(21, { off: [size, name], on: [size, name] }, [], { node, envs: { on: cached } });
      notes.push(
        `Compile cache, ${size === 10 ? "10 files" : "a large service"}, ${name}: ${ms(off.time)} without, ${ms(on.time)} with.`,
      );
    }
  },
  tools() {
    const edit = measure(7, "tools.mjs", "set");
    row("`set` among 2,000 keys in 4 profiles", edit.time, "`check --each-profile`", edit.against, 3);
    const deployed = measure(7, "tools.mjs", "deployment");
    row(
      "`check --deployment`, 5 MB with 500 workloads, less a check of one",
      deployed.time,
      "bare parser",
      deployed.against,
      3,
    );
  },
  single() {
    for (const [kind, work, peers, target] of [
      ["module", "one ES module", ["cosmiconfig", "c12"], 1],
      ["typescript", "one TypeScript module", ["c12"], 0.7],
      ["anchors", "one YAML file with anchors and block text", ["cosmiconfig", "c12"], 0.9],
    ]) {
      const results = race(31, {
        inlay: [kind, "inlay"],
        ...Object.fromEntries(peers.map((name) => [name, [kind, name, "app"]])),
      });
      const [fastest] = peers.toSorted((a, b) => results[a].time - results[b].time);
      row(
        `${work}, with search`,
        results.inlay.time,
        peers.length > 1 ? `fastest peer (${fastest})` : fastest,
        results[fastest].time,
        target,
      );
    }
  },
  zod() {
    const { inlay, floor } = race(31, { inlay: [10, "inlay-zod", "app.config.yaml"], floor: [10, "floor-zod"] });
    row("10 files, with `file` and Zod", inlay.time, "floor with Zod", floor.time, 1.4);
  },
  scaling() {
    for (const [name, work, size] of [
      ["record", "variables over a record", 10_000],
      ["schemaless", "variables with no schema", 10_000],
      ["unknown", "unknown keys beside as many known ones", 3000],
      ["redacted", "secrets in `redacted()`", 10_000],
      ["spaces", "spaces after `password=a`, in `redacted()`", 200_000],
      ["json-like", "characters that look like JSON, in `redacted()`", 10_000_000],
      ["self", "mistyped `${self:…}`", 3000],
      ["doubling", "files that each merge the next twice with `<<`", 400],
      ["unchecked", "keys that are unchecked offline", 10_000],
      ["explain", "elements of a `mergeBy` list, in `explain`", 10_000],
      ["init", "different keys, in `inlay init`", 10_000],
      ["scan", "secrets, and 2 kB of output for each, in `inlay scan`", 10_000],
    ]) {
      const [few, many] = [size / 10, size].map((count) => measure(5, "scaling.mjs", name, count).time);
      row(`${size.toLocaleString("en")} ${work}`, many, "a tenth of them", few, 12);
    }
    const [ours, theirs] = ["union", "bare-union"].map((name) => measure(9, "scaling.mjs", name, 16).time);
    row("a recursive tagged union, 16 deep", ours, "`v.parse`", theirs, 3);
    for (const [name, by] of Object.entries({ tagged: "a tag", keyed: "their keys" })) {
      const [loaded, parsed] = [name, `bare-${name}`].map((work) => measure(9, "scaling.mjs", work, 50).time);
      row(`100 values through a union of 50 in another of 50, told by ${by}`, loaded, "`v.parse`", parsed, 4);
    }
  },
  memory() {
    for (const format of ["json", "yaml", "toml", "xml", "csv"]) {
      const [ours, theirs] = ["inlay", "bare"].map((loader) => measure(3, "memory.mjs", loader, format).memory);
      row(`700,000 values of ${format.toUpperCase()}, peak memory`, ours, "bare parser", theirs, 1.5, megabytes);
    }
  },
  thousand() {
    const results = race(21, { inlay: [1000, "inlay"], ...peersAt(1000) });
    row("1,000 files", results.inlay.time, "floor", results.floor.time, 1.05);
    row("1,000 files, peak memory", results.inlay.memory, "floor", results.floor.memory, 1.5, megabytes);
    notePeers("1,000", results);
  },
  growth() {
    for (const [how, file] of Object.entries({ key: "app.config.yaml", list: "list.yaml", glob: "glob.yaml" })) {
      const { few, many } = race(5, { few: [1000, "inlay", file], many: [10_000, "inlay", file] });
      row(`10,000 files by ${how}`, many.time, "1,000 files", few.time, 10);
      row(`10,000 files by ${how}, peak memory`, many.memory, "1,000 files", few.memory, 10, megabytes);
    }
  },
  large() {
    for (const [work, format] of Object.entries({ "10 MB of JSON": "json", "100,000 rows of CSV": "csv" })) {
      const { inlay, bare } = race(9, {
        inlay: ["large", "inlay", `large.${format}`],
        bare: ["large", `bare-${format}`, `large.${format}`],
      });
      row(work, inlay.time, "bare parser", bare.time, 2);
    }
  },
  invalid() {
    for (const format of ["yaml", "json", "toml"]) {
      const { good, bad } = race(9, {
        good: ["large", "inlay", `valid.${format}`],
        bad: ["large", "inlay-invalid", `invalid.${format}`],
      });
      row(`1,000 invalid values in 1 MB of ${format.toUpperCase()}`, bad.time, "valid load", good.time, 3.5);
    }
  },
  reload() {
    const { first, early, late } = race(
      21,
      { first: [1000, "inlay"], early: [1000, "inlay", "9", "0"], late: [1000, "inlay", "9", "0", "10"] },
      ["early", "late"],
    );
    row("reload of one edit in 1,000 files, edits 1 to 9", early.time, "first load", first.time, 0.25);
    row("reload of one edit in 1,000 files, edits 11 to 19", late.time, "first load", first.time, 0.25);
    const { inlay, c12 } = race(3, { inlay: [10, "inlay", "11"], c12: [10, "c12", "11"] }, ["inlay", "c12"]);
    row("write to `onChange`, 10 files, default options", inlay.time, "c12", c12.time, 0.3);
  },
  neighbours() {
    const [quiet, logged] = ["quiet", "logged"].map((name) => measure(3, "neighbours.mjs", name).time);
    row("write to `onChange`, while a log grows in a globbed folder", logged, "with no log", quiet, 1.1);
    const percent = (share) => `${share.toFixed(1)}% of a core`;
    row("idle polling beside 20,000 files", measure(1, "neighbours.mjs", "polling").share, "allowance", 2, 1, percent);
  },
  workspace() {
    const [few, many] = [3, 30].map((services) => measure(3, "workspace.mjs", "together", services));
    const apart = measure(1, "workspace.mjs", "apart", 30);
    row("`check --workspaces`, 30 services in 4 profiles", many.time, "120 commands", apart.time, 0.1);
    row("the same, peak memory", many.memory, "3 services", few.memory, 1.5, megabytes);
  },
  editor() {
    for (const [files, allowance] of [
      [10, 50],
      [1000, 500],
    ]) {
      const { time } = measure(3, "editor.mjs", files, 41);
      row(`edit to diagnostics, ${files.toLocaleString("en")} files in 3 profiles`, time, "allowance", allowance, 1);
    }
    const { early, late } = measure(1, "editor.mjs", 10, 5000);
    row("language server's memory after 5,000 edits", late, "after 1,000", early, 1.2, megabytes);
  },
  etcd() {
    const binary = toolPath("ETCD", "etcd");
    if (!binary) return;
    const [ours, theirs] = ["inlay", "bare"].map((client) => measure(3, "etcd.mjs", binary, client));
    const work = "commit to `onChange`, 200 etcd watchers";
    row(`${work}, median`, ours.median, "bare watch and read", theirs.median, 3.5);
    row(`${work}, 99th percentile`, ours.p99, "bare watch and read", theirs.p99, "none");
  },
  limits() {
    const times = Object.values(OVERSIZED).map(({ files, size }, index) => {
      const cwd = join(scratch, `limit-${index}`);
      mkdirSync(cwd);
      for (const [name, text] of Object.entries(files())) writeFileSync(join(cwd, name), text);
      const [file] = Object.keys(files());
      if (size) truncateSync(join(cwd, file), size);
      const env = { NODE_PATH: [join(here, "node_modules"), join(here, "../../node_modules")].join(delimiter) };
      return JSON.parse(
        execFileSync(process.execPath, ["--max-old-space-size=512", "-e", LOAD_PROGRAM, file], {
          cwd,
          env,
          encoding: "utf8",
        }),
      ).time;
    });
    row(`slowest of ${times.length} inputs past a limit, 512 MB heap`, Math.max(...times), "allowance", 2000, 1);
    notes.push(`The slowest input past a limit: ${Object.keys(OVERSIZED)[times.indexOf(Math.max(...times))]}.`);
  },
};

try {
  console.log("| Work | inlay-config | Against | Ratio | Target |\n| --- | --- | --- | --- | --- |");
  for (const [name, part] of Object.entries(PARTS)) if (name.includes(process.argv[2] ?? "")) part();
  console.log(
    ["", ...notes, `Node ${process.version}, ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}.`].join(
      "\n",
    ),
  );
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
