import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { repository } from "../support/git.mjs";
import { optionsModule, project, service } from "../support/project.mjs";
import { HAS_SOPS, withKey } from "../support/sops.mjs";

const MAIN = "app.config.yaml";
const diff = (app, ...flags) => app.inlay(["diff", "--from", "@HEAD", "--to", "@", "--exit-code", ...flags]);
const differs = (pattern) => ({ status: 1, stdout: expect.stringMatching(pattern) });

/** Commits a project, and then writes some changes. */
function changed(app, files) {
  app.write({ ".gitignore": "node_modules\n" });
  repository(app);
  app.write(files);
  return app;
}

describe("each side has its own options module", () => {
  const before = () => service("port: v.optional(v.number(), 80)", { [MAIN]: "{}" });

  test("so a changed default shows", () => {
    expect(diff(changed(before(), { "options.mjs": optionsModule("port: v.optional(v.number(), 81)") }))).toMatchObject(
      differs(/^~ port: 80 -> 81/),
    );
  });

  test("so a new required key leaves the old side valid", () => {
    const files = {
      "options.mjs": optionsModule("port: v.optional(v.number(), 80), host: v.string()"),
      [MAIN]: "host: h",
    };
    expect(diff(changed(before(), files)).stdout).toBe(`+ host: "h" (${MAIN}:1:7)\n`);
  });

  test("and if the old one cannot run, today's is used and that is said", () => {
    const app = service("", { [MAIN]: "{}", "options.mjs": 'import "gone";' });
    expect(diff(changed(app, { "options.mjs": optionsModule("") }))).toMatchObject(
      differs(/not compared:\n.*today's was used.*gone/),
    );
  });
});

describe("offline", () => {
  test.each([
    ["host: ${DB_HOST:-x}", "host: ${DB_HSOT:-x}", /~ host: "\$\{DB_HOST:-x\}" -> "\$\{DB_HSOT:-x\}"/],
    ["host: ${DB_HOST:-x}", "host: x", /~ host: .* -> "x"/],
    ["a: 1", "a: 1\nb: ${?B}", /\+ b: "\$\{\?B\}"/],
    ["list: [a]", 'list: [a, "${?B}"]', /~ list/],
    ["host: ${A_PASSWORD:-PLANTED-1}", "host: ${B_PASSWORD:-PLANTED-1}", /^~ host: a secret changed[^P]*$/],
  ])("a change from %j to %j is shown", (old, now, pattern) => {
    expect(diff(changed(service(undefined, { [MAIN]: old }), { [MAIN]: now }), "--offline")).toMatchObject(
      differs(pattern),
    );
  });

  test("an include whose variable is not set is listed, and counts as a difference if a file that fits it has changed", () => {
    const app = changed(service(undefined, { [MAIN]: 'db: { $file: "db.${REGION}.yaml" }', "db.eu.yaml": "a: 1" }), {});
    expect(diff(app, "--offline")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/in what was compared\nnot compared:\n.*REGION/),
    });
    app.write({ "db.eu.yaml": "a: 2" });
    expect(diff(app, "--offline")).toMatchObject(differs(/REGION.*differs/));
  });

  test.runIf(HAS_SOPS)("a file that SOPS has encrypted whole is listed if it differs", () => {
    const app = service(undefined, { [MAIN]: "db: { $file: db.toml }" }, "sops: true");
    const { encrypt } = withKey(app);
    encrypt("db.toml", "a = 1");
    expect(diff(changed(app, {}), "--offline").status).toBe(0);
    encrypt("db.toml", "a = 2");
    expect(diff(app, "--offline")).toMatchObject(differs(/db\.toml \(SOPS has encrypted it whole/));
  });
});

test.each([
  "new URLSearchParams(text)",
  "() => text",
  'process.getBuiltinModule("node:crypto").createSecretKey(Buffer.from(text))',
  "new (class { #text = text; kind = 1; })()",
  "({ inner: [() => text] })",
  'Object.defineProperty({}, "text", { value: text })',
  '({ [Symbol.for("text")]: text })',
])("a value that a transform makes into %s is compared by its input", (made) => {
  const app = service(`q: v.pipe(v.string(), v.transform((text) => ${made}))`, { [MAIN]: "q: a=1" });
  expect(diff(changed(app, { [MAIN]: "q: a=2" }))).toMatchObject(differs(/^~ q: "a=1" -> "a=2"/));
});

test("a mergeBy list in a new order shows", () => {
  const app = service('list: mergeBy(v.array(v.object({ id: v.string() })), "id")', {
    [MAIN]: "list: [{ id: a }, { id: b }]",
  });
  expect(diff(changed(app, { [MAIN]: "list: [{ id: b }, { id: a }]" }))).toMatchObject(
    differs(/^~ list \(its order\)/),
  );
});

test("restartRequired behind a transform is flagged", () => {
  const entries =
    "db: v.pipe(v.object({ host: restartRequired(v.string()) }), v.transform(({ host }) => ({ url: `db://${host}` })))";
  const app = changed(service(entries, { [MAIN]: "db: { host: a }" }), { [MAIN]: "db: { host: b }" });
  expect(diff(app)).toMatchObject(differs(/db\.url.*needs a restart/));
});

describe("the files of a revision", () => {
  test("are that revision's behind an absolute path", () => {
    const app = service(undefined, { "db.yaml": "a: 1" });
    app.write({ [MAIN]: `db: { $file: ${JSON.stringify(app.path("db.yaml"))} }` });
    expect(diff(changed(app, { "db.yaml": "a: 2" }))).toMatchObject(differs(/^~ db\.a: 1 -> 2/));
  });

  test("are today's outside the repository, which is said", () => {
    const outside = project({ "db.yaml": "a: 1" });
    const app = service(undefined, { [MAIN]: `db: { $file: ../${outside.dir.split(/[\\/]/).at(-1)}/db.yaml }` });
    expect(diff(changed(app, {}))).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/db\.yaml \(it is outside the repository/),
    });
  });

  test("are today's in an installed package, which is said, though not of a .env", () => {
    const files = { [MAIN]: "$file: node_modules/base/db.yaml", "node_modules/base/db.yaml": "a: 1", ".env": "A=1" };
    const app = service(undefined, { ...files, ".gitignore": "node_modules\n.env\n" }, "dotenv: true");
    repository(app);
    expect(diff(app)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/not compared:\n {2}node_modules\/base\/db\.yaml \(git does not keep it.*\n$/),
    });
  });

  test("are read at a submodule's recorded commit, or the submodule is named as the cause", () => {
    const shared = project({ "db.yaml": "a: 1" });
    repository(shared);
    const app = service(undefined, { [MAIN]: "db: { $file: shared/db.yaml }", ".gitignore": "node_modules" });
    const git = repository(app);
    git("-c", "protocol.file.allow=always", "submodule", "--quiet", "add", shared.dir, "shared");
    git("commit", "--quiet", "--message=submodule");
    app.write({ "shared/db.yaml": "a: 2" });
    expect(diff(app)).toMatchObject(differs(/^~ db\.a: 1 -> 2/));
    app.remove("shared/.git");
    expect(diff(app)).toMatchObject(differs(/the submodule shared in @HEAD \(it is not checked out/));
  });
});

describe("a failure of git has its true cause", () => {
  const from = (app, revision, env) => app.inlay(["diff", "--from", `@${revision}`, "--to", "@", MAIN], env).stderr;
  const make = () => changed(project({ [MAIN]: "a: 1" }), {});

  test("when git is not installed", () =>
    expect(from(make(), "HEAD", { PATH: "/nowhere" })).toContain("there is no git on PATH"));
  test("when the repository is another user's", () => {
    expect(from(make(), "HEAD", { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1", GIT_CONFIG_NOSYSTEM: "1" })).toContain(
      "dubious ownership",
    );
  });
  test("no such revision, in a whole clone and in a shallow one", () => {
    const app = make();
    expect(from(app, "nope")).toContain("has no such revision");
    const clone = project();
    clone.remove("package.json");
    execFileSync("git", ["clone", "--quiet", "--depth=1", `file://${app.dir}`, clone.dir]);
    expect(from(clone, "HEAD~1")).toContain("shallow clone");
  });
});

test("--workspaces puts each changed package under its name, and says which are new or removed", () => {
  const files = (name, port) => ({
    [`services/${name}/package.json`]: { inlay: { schema: "./options.mjs" } },
    [`services/${name}/options.mjs`]: optionsModule("port: v.number()"),
    [`services/${name}/${MAIN}`]: `port: ${port}`,
  });
  const app = project({
    "package.json": { workspaces: ["services/*"] },
    ...files("a", 1),
    ...files("b", 1),
    ...files("old", 1),
  }).installed();
  changed(app, { ...files("a", 2), ...files("new", 1) }).remove("services/old");
  expect(diff(app, "--workspaces")).toMatchObject({
    status: 1,
    stdout: [
      "services/a",
      `  ~ port: 1 -> 2 (services/a/${MAIN}:1:7)`,
      "services/new",
      "  this package is new",
      "services/old",
      "  this package is removed",
      "no difference in 1 other package\n",
    ].join("\n"),
  });
});

test.runIf(process.platform !== "win32").each([
  ["a signal", 'process.kill(process.pid, "SIGINT"); await new Promise((resolve) => setTimeout(resolve, 30_000));'],
  ["the options module", "process.exit(0);"],
])("no copy of a revision stays behind when %s ends the process", (_, code) => {
  const app = changed(service(undefined, { [MAIN]: "{}", "options.mjs": code + optionsModule() }), {});
  const scratch = project();
  expect(app.inlay(["diff", "--from", "@HEAD", "--to", "@"], { TMPDIR: scratch.dir }).status).not.toBe(0);
  expect(readdirSync(scratch.dir).filter((name) => name.startsWith("inlay-diff"))).toEqual([]);
});
