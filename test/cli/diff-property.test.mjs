// Random edits to a tree and its schema. `diff` may be silent only if real loads are equal. Offline, that has to hold
// under variables that it has not seen.
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { loadConfig } from "inlay-config";
import { expect, test } from "vitest";
import { repository } from "../support/git.mjs";
import { inlayHere } from "../support/in-process.mjs";
import { optionsModule, project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

/** Each part of the tree, with the forms that it may take. Some forms mean the same. */
const PARTS = {
  host: ["x", '"x"', "y", "${HOST:-x}", "${HSOT:-x}", "${HOST}", "${?HOST}", "${self:name}", "${FROM_FILE:-x}"],
  name: ["x", "y", "${NAME:-x}"],
  query: ["a=1", "a=2", "${QUERY:-a=1}"],
  servers: [
    "[{ id: a }, { id: b }]",
    "[{ id: b }, { id: a }]",
    '[{ id: a, port: "${?PORT}" }, { id: b }]',
    "[{ id: a, port: 80 }, { id: b }]",
  ],
  tags: ["[a]", '[a, "${?TAG}"]', "[a, b]"],
  db: [
    "db.eu.yaml",
    "db.us.yaml",
    "db.${REGION:-eu}.yaml",
    "db.${REGOIN:-eu}.yaml",
    "db.${REGION}.yaml",
    "db.${NODE_ENV}.yaml",
  ],
  eu: ["1", "2", "${POOL:-1}"],
  us: ["1", "2"],
  production: ["1", "3"],
  overlay: ["{}", "name: x", "name: ${?NAME}", "servers: [{ id: b, port: 80 }]", "tags: { $append: [] }"],
  dotenv: ["", "FROM_FILE=x", "FROM_FILE=${HOST:-x}", "FROM_FILE=${HSOT:-x}", "APP_NAME=${NAME:-x}"],
  port: ["80", "81"],
  transform: ["new URLSearchParams(text)", "new URLSearchParams(text + 1)", "() => text", "text"],
  variable: ["TAGS", "LABELS"],
};

const filesOf = (tree) => ({
  "app.config.yaml": [
    ...["host", "name", "query", "servers", "tags"].map((key) => `${key}: ${tree[key]}`),
    `db: { $file: "${tree.db}" }`,
  ].join("\n"),
  "app.config.production.yaml": tree.overlay,
  ".env.production": tree.dotenv,
  ...Object.fromEntries(["eu", "us", "production"].map((name) => [`db.${name}.yaml`, `pool: ${tree[name]}`])),
  "options.mjs": optionsModule(
    `host: v.optional(v.string()), name: v.string(), query: v.pipe(v.string(), v.transform((text) => ${tree.transform})),
    servers: mergeBy(v.array(v.object({ id: v.string(), port: v.optional(v.number(), ${tree.port}) })), "id"),
    tags: envName(v.array(v.string()), "${tree.variable}"), db: v.object({ pool: v.number() })`,
    "dotenv: { expand: true }",
  ),
});

const SOME = { HOST: "h", REGION: "us" };
const ALL = { ...SOME, NAME: "n", QUERY: "q=1", PORT: "9", TAG: "t", POOL: "7", TAGS: "p,q" };

/** What a real start in production gives, as text. */
async function started(app, env, version) {
  const { default: options } = await import(`${pathToFileURL(app.path("options.mjs"))}?${version}`);
  const shown = ({ config }) =>
    inspect(
      { ...config, query: typeof config.query === "function" ? config.query() : String(config.query) },
      { depth: 9, sorted: true },
    );
  return loadConfig({ ...options, cwd: app.dir, env: { ...env, NODE_ENV: "production" }, onWarning() {} }).then(
    shown,
    () => "invalid",
  );
}

test("diff is silent only if the real loads are equal", async () => {
  const app = project({
    "package.json": { inlay: { schema: "./options.mjs" } },
    ".gitignore": "node_modules",
  }).installed();
  const git = repository(app);
  const seen = { silent: 0, spoken: 0 };
  for (let seed = 1; seed <= runs(30); seed++) {
    const { pick, times } = randomFrom(seed);
    const before = Object.fromEntries(Object.entries(PARTS).map(([part, forms]) => [part, pick(forms)]));
    app.write(filesOf(before));
    git("add", "--all");
    git("commit", "--quiet", "--allow-empty", "--message=tree");
    const loads = async (version) => ({
      none: await started(app, {}, version),
      some: await started(app, SOME, version),
      all: await started(app, ALL, version),
    });
    const old = await loads(seed);

    for (let round = 0; round < 3; round++) {
      const edits = Object.fromEntries(
        times(1, 2, () => pick(Object.keys(PARTS))).map((part) => [part, pick(PARTS[part])]),
      );
      app.write(filesOf({ ...before, ...edits }));
      const now = await loads(`${seed}-${round}`);
      const diff = (env, ...flags) =>
        inlayHere(app, ["diff", "--from", "production@HEAD", "--to", "production", "--exit-code", ...flags], env);
      const [online, offline] = [await diff(SOME), await diff({}, "--offline")];
      const about = `seed ${seed}: ${JSON.stringify({ before, edits })}\n${online.stdout}${offline.stdout}${offline.stderr}`;
      expect(Math.max(online.status, offline.status), about).toBeLessThan(2);
      if (online.status === 0) expect(now.some, about).toBe(old.some);
      if (offline.status === 0) expect(now, about).toEqual(old);
      for (const { status } of [online, offline]) seen[status === 0 ? "silent" : "spoken"]++;
    }
  }
  expect(Math.min(seen.silent, seen.spoken)).toBeGreaterThan(10);
});
