// Against the real sops and age.
import { chmodSync } from "node:fs";
import { inspect } from "node:util";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { HAS_SOPS, SOPS, withKey } from "../support/sops.mjs";
import { watching } from "../support/watching.mjs";

const schema = v.object({ db: v.object({ seed: v.string(), port: v.number() }) });
const SEED = "PLANTED ${NOT_RUN}";
const TEXTS = {
  "app.config.yaml": `# note\ndb:\n  seed: ${SEED}\n  port: 5\n`,
  "app.config.local.json": JSON.stringify({ db: { seed: SEED, port: 5 } }),
  "app.config.ini": `[db]\nseed = ${SEED}\nport = 5\n`,
  "app.config.toml": `[db]\nseed = "${SEED}"\nport = 5\n`,
  ".env": `APP_DB_SEED="${SEED}"\nAPP_DB_PORT=5\n`,
  ".env.local": `APP_DB_SEED=${SEED}\nAPP_DB_PORT=5\n`,
};

function encrypted(name, text = TEXTS[name], ...flags) {
  const app = project();
  const tools = withKey(app);
  tools.encrypt(name, text, ...flags);
  return { app, ...tools, options: { schema, sops: true, dotenv: { expand: true }, env: tools.env } };
}

describe.runIf(HAS_SOPS)("SOPS", () => {
  test.each(Object.keys(TEXTS))("%s is decrypted, as secret data, and is not needed offline", async (name) => {
    const { app, options } = encrypted(name);
    for (const result of [await app.load(options), app.loadSync(options)])
      expect([result.config, result.redacted(), result.warnings]).toEqual([
        { db: { seed: SEED, port: 5 } },
        { db: { seed: "[redacted]", port: "[redacted]" } },
        [],
      ]);
    const isWhole = /toml|env\.local/.test(name);
    const { unchecked } = await app.load({ ...options, offline: true, env: { PATH: "" } });
    expect(unchecked.map(String).sort()).toEqual(isWhole ? ["", "db,port", "db,seed"] : ["db,port", "db,seed"]);
    expect((await app.error({ ...options, allowCode: false })).issues[0].code).toBe("forbidden");
    const told = [];
    await app
      .load({
        dotenv: true,
        schema: v.object({ db: v.optional(v.any()) }),
        onWarning: ({ message }) => told.push(message),
      })
      .catch(({ message }) => told.push(message));
    expect(told.join()).toContain("sops: true");
  });

  test("an issue has its line in the encrypted file, past comments in a list, and shows no value", async () => {
    const { app, options } = encrypted(
      "app.config.yaml",
      "ports:\n  # first\n  - 1\n  # second\n  - PLANTED\nopen_unencrypted: ${WHO}\nprot: 1\n",
    );
    const ports = v.object({ ports: v.array(v.number()), open_unencrypted: v.string() });
    const error = await app.error({ ...options, schema: ports, env: { ...options.env, WHO: "me" } });
    expect([error.issues.map(({ path, origin }) => [path, origin.line]), error.message]).toEqual([
      [[["ports", 1], 5]],
      expect.not.stringContaining("PLANTED"),
    ]);
    const { config, warnings } = await app.load({ ...options, schema: ports, offline: true, env: { WHO: "me" } });
    expect([config.open_unencrypted, warnings.map(({ path }) => path)]).toEqual(["me", [["prot"]]]);
  });

  test("includes, a variable that a file reads, and copies stay secret; with no schema the keys show", async () => {
    const { app, options, encrypt } = encrypted("db.yaml", "seed: PLANTED-1");
    encrypt("key.pem", "PLANTED-2\n");
    encrypt(".env", "WHO=PLANTED-3");
    app.write({
      "app.config.yaml": "db: { $file: db.yaml }\nkey: { $file: key.pem }\ncopy: ${self:db.seed}\nwho: is ${WHO}",
    });
    const result = await app.load({ ...options, schema: undefined });
    expect(result.config).toEqual({
      db: { seed: "PLANTED-1" },
      key: "PLANTED-2",
      copy: "PLANTED-1",
      who: "is PLANTED-3",
    });
    expect(result.redacted()).toEqual({
      db: { seed: "[redacted]" },
      key: "[redacted]",
      copy: "[redacted]",
      who: "[redacted]",
    });
    expect(result.redact("PLANTED-1 PLANTED-2 PLANTED-3")).not.toContain("PLANTED");
  });

  test("no sops, no key and tampering are three issues, which quote nothing", async () => {
    const { app, options } = encrypted("app.config.yaml");
    const messages = [
      await app.issue({ ...options, env: { PATH: app.dir } }),
      await app.issue({ ...options, env: { ...options.env, SOPS_AGE_KEY: "" } }),
    ];
    const text = app.read("app.config.yaml");
    for (const tampered of [`added: PLANTED\n${text}`, `added: 1\n${text}`, text.replace(/^ +port:.*\n/m, "")]) {
      app.write({ "app.config.yaml": tampered });
      messages.push(await app.error(options));
    }
    expect(messages.map(({ message }) => /no sops on PATH|no key|tampered/.exec(message)?.[0])).toEqual([
      "no sops on PATH",
      "no key",
      "tampered",
      "tampered",
      "tampered",
    ]);
    expect(inspect(messages)).not.toContain("PLANTED");
  });

  test("an encrypted $file is refused by name, and CRLF does no harm", async () => {
    const { app, options } = encrypted("app.config.yaml", "db: { $file: db.yaml }");
    expect((await app.issue(options)).message).toContain("--unencrypted-regex");
    const windows = encrypted(".env");
    windows.app.write({ ".env": windows.app.read(".env").replaceAll("\n", "\r\n") });
    expect((await windows.app.config(windows.options)).db.port).toBe(5);
  });

  test("a reload decrypts only the file that has changed", async () => {
    const { app, env, encrypt } = encrypted("a.yaml", "n: 1");
    encrypt("b.yaml", "n: 1");
    encrypt("next.yaml", "n: 2");
    app.write({
      "app.config.yaml": "a: { $file: a.yaml }\nb: { $file: b.yaml }",
      "bin/sops": `#!/bin/sh\necho "$@" >> ${app.path("bin/calls")}\nexec ${SOPS} "$@"`,
    });
    chmodSync(app.path("bin/sops"), 0o755);
    const { becomes } = await watching(app, { sops: true, env: { ...env, PATH: app.path("bin") } });
    app.write({ "b.yaml": app.read("next.yaml") });
    await becomes({ a: { n: 1 }, b: { n: 2 } });
    expect(app.read("bin/calls").trim().split("\n")).toHaveLength(3);
  });

  test.each(["app.config.yaml", "app.config.local.json", "app.config.ini", ".env"])(
    "inlay set and unset go through sops for %s",
    async (name) => {
      const { app, env, options } = encrypted(name);
      app.installed().write({
        "o.mjs":
          'import * as v from "valibot"; export default { name: "app", dotenv: true, schema: v.object({ db: v.object({ seed: v.string(), port: v.optional(v.number()) }) }) }',
      });
      const inlay = (...args) => app.inlay([...args, "--schema", "o.mjs"], env);
      expect([inlay("set", "db.seed", "PLANTED new # ${x}"), inlay("set", "db.port", "PLANTED")]).toMatchObject([
        { status: 0, stderr: "" },
        { status: 1, stderr: expect.not.stringContaining("PLANTED") },
      ]);
      expect([app.read(name).includes("PLANTED"), await app.config(options)]).toEqual([
        false,
        { db: { seed: "PLANTED new # ${x}", port: 5 } },
      ]);
      expect(inlay("unset", "db.port").status).toBe(0);
      expect((await app.issue(options)).message).toMatch(/^missing/);
    },
  );

  test("inlay set refuses a file that was encrypted whole", () => {
    const { app, env } = encrypted("app.config.toml");
    const before = app.read("app.config.toml");
    expect([app.inlay(["set", "db.port", "6", "--name", "app"], env), app.read("app.config.toml")]).toMatchObject([
      { status: 1, stderr: expect.stringContaining("sops edit") },
      before,
    ]);
  });
});
