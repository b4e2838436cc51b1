import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { describe, expect, onTestFinished, test } from "vitest";
import { toolPath } from "../support/outside-tools.mjs";
import { project, ROOT } from "../support/project.mjs";
import { eventually } from "../support/running.mjs";
import { watching } from "../support/watching.mjs";

const PAIR = "user: ${vault:db#user}\npassword: ${vault:db#password}\n";

/** A store that issues a new pair at each read. */
function issuing(expiresIn) {
  const store = {
    reads: 0,
    isDown: false,
    async read() {
      if (store.isDown) throw new Error("down");
      const n = ++store.reads;
      return { fields: { user: `user-${n}`, password: `PLANTED-${n}`, hosts: ["a", "b"], port: 5 }, expiresIn };
    },
  };
  return store;
}

test("the fields of a secret are one read, and keep their structure", async () => {
  const vault = issuing();
  const app = project({
    "app.config.yaml": `${PAIR}hosts: \${vault:db#hosts}\nnone: \${?vault:db#none}\nurl: h:\${vault:db#port}\nplain: \${one:x}\ngone: \${?one:y}`,
  });
  const one = { read: (name) => (name === "x" ? { value: "v" } : undefined) };
  const { config, redacted } = await app.load({ resolvers: { vault, one } });
  expect([config, vault.reads]).toEqual([
    { user: "user-1", password: "PLANTED-1", hosts: ["a", "b"], url: "h:5", plain: "v" },
    1,
  ]);
  expect(new Set(Object.values(redacted()).flat())).toEqual(new Set(["[redacted]"]));
});

test.each([
  ["a: ${vault:db#none}", issuing(), /did not give a secret with that field for "db#none"/],
  ["a: in ${vault:db#hosts}", issuing(), /is an object or a list/],
  ["a: ${vault:db}", { read: () => "text" }, /\{ value \} or \{ fields \}/],
  ["a: ${vault:db}", { read: () => ({ value: "v", expiresIn: "1h" }) }, /positive number/],
])("%s is an issue at its line", async (text, vault, message) => {
  expect(await project({ "app.config.yaml": text }).issue({ resolvers: { vault } })).toMatchObject({
    at: "app.config.yaml:1:4",
    message: expect.stringMatching(message),
  });
});

test("resolverTimeout makes a slow call an issue, and aborts it", async () => {
  const signals = [];
  const vault = (_, { signal }) => new Promise(() => signals.push(signal));
  const { code, message } = await project({ "app.config.yaml": "a: ${vault:x}" }).issue({
    resolvers: { vault },
    resolverTimeout: 20,
  });
  expect([code, message, signals[0].aborted]).toEqual(["source", expect.stringContaining("20 ms"), true]);
});

test("a watcher keeps a lease across edits, good and bad, and reload() reads again", async () => {
  const [vault, app] = [issuing(2 ** 40), project({ "app.config.yaml": `${PAIR}n: 1` })];
  const { becomes, fails, watcher } = await watching(app, { resolvers: { vault } });
  app.write({ "app.config.yaml": "a: [\n" });
  await fails("syntax");
  app.write({ "app.config.yaml": `${PAIR}n: 2\n` });
  await becomes({ user: "user-1", password: "PLANTED-1", n: 2 });
  await watcher.reload();
  expect([watcher.config.user, watcher.redact("PLANTED-1, PLANTED-2")]).toEqual(["user-2", "[redacted], [redacted]"]);
});

test("it renews a lease, keeps the config in an outage, says when the secret has run out, and recovers", async () => {
  const vault = issuing(600);
  const { events, errors, watcher } = await watching(project({ "app.config.yaml": PAIR }), { resolvers: { vault } });
  await eventually(() => expect(events.length).toBeGreaterThan(0));
  vault.isDown = true;
  await eventually(() =>
    expect(errors.map(({ message }) => /down|has expired/.exec(message)?.[0])).toEqual(
      expect.arrayContaining(["down", "has expired"]),
    ),
  );
  const kept = vault.reads;
  expect(watcher.config).toEqual({ user: `user-${kept}`, password: `PLANTED-${kept}` });
  vault.isDown = false;
  await eventually(() => expect(watcher.config.user).not.toBe(`user-${kept}`));
});

test.each([
  ["a broken file", "a: [\n", "syntax"],
  ["a change that needs a restart", `${PAIR}port: 2`, "restart-required"],
])("while %s is refused, the login is still renewed, and each one that is issued is used", async (_, text, code) => {
  const [vault, app] = [issuing(900), project({ "app.config.yaml": `${PAIR}port: 1` })];
  const { watcher, errors, published } = await watching(app, {
    resolvers: { vault },
    marks: { port: { restartRequired: true } },
  });
  app.write({ "app.config.yaml": text });
  await eventually(() => expect(errors.map(({ issues }) => issues[0].code)).toContain(code));
  const before = vault.reads;
  await eventually(() => expect(Number(watcher.config.user.slice(5))).toBeGreaterThan(before + 1));
  expect(watcher.config.port).toBe(1);
  expect(published().map(({ user }) => user)).toEqual(published().map((_, at) => `user-${at + 2}`));
});

test("a renewal that never answers is given up, and tried again", async () => {
  const store = issuing(300);
  let calls = 0;
  const vault = { read: () => (++calls === 2 ? new Promise(() => {}) : store.read()) };
  const { watcher } = await watching(project({ "app.config.yaml": PAIR }), { resolvers: { vault } });
  await eventually(() => expect(watcher.config.user).not.toBe("user-1"));
});

test.each([
  ["at the start", 1],
  ["at a renewal", 2],
])("an optional secret that was missing %s is asked for again, with no edit", async (_, missingAt) => {
  let calls = 0;
  const read = () =>
    ++calls === missingAt ? undefined : { value: calls > missingAt ? "back" : "old", expiresIn: 300 };
  const { watcher } = await watching(project({ "app.config.yaml": "a: ${?vault:x}" }), {
    resolvers: { vault: { read } },
  });
  await eventually(() => expect(watcher.config).toEqual({ a: "back" }));
});

test("with persistent: false, a lease does not keep the process alive", () => {
  const program =
    'await (await import("inlay-config")).watchConfig({ name: "app", persistent: false, resolvers: { vault: { read: () => ({ value: "v", expiresIn: 600_000 }) } } })';
  expect(
    project({ "app.config.yaml": "a: ${vault:x}", "main.mjs": program }).installed().node(["main.mjs"]),
  ).toMatchObject({ status: 0, stderr: "" });
});

const VAULT = toolPath("VAULT", "vault");

describe.runIf(VAULT)("the recipe in the docs, against a real Vault", () => {
  async function started(app) {
    const probe = createServer().listen(0, "127.0.0.1");
    await once(probe, "listening");
    const host = `127.0.0.1:${probe.address().port}`;
    await once(probe.close(), "close");
    const args = ["server", "-dev", "-dev-no-store-token", "-dev-root-token-id=root", `-dev-listen-address=${host}`];
    const server = spawn(VAULT, args, { env: { HOME: app.dir, PATH: process.env.PATH }, stdio: "ignore" });
    onTestFinished(() => server.kill("SIGKILL"));
    const call = async (path, body) => {
      const response = await fetch(`http://${host}/v1/${path}`, {
        method: "POST",
        headers: { "X-Vault-Token": "root" },
        body: JSON.stringify(body),
      });
      expect(response.ok, await response.text()).toBe(true);
    };
    await eventually(() => call("secret/data/db", { data: { password: "first", options: { tls: true } } }));
    const [, recipe] = /^`vault\.ts`:\n\n```ts\n(.*?)^```/ms.exec(readFileSync(join(ROOT, "docs/secrets.md"), "utf8"));
    app.write({ "vault.mjs": transformSync(recipe, { loader: "ts" }).code });
    const { vault } = await import(pathToFileURL(app.path("vault.mjs")));
    return {
      server,
      call,
      address: `http://${host}`,
      resolver: (token = "root", more) => vault({ address: `http://${host}`, token, ...more }),
    };
  }

  test("version 1 of the key-value engine, a field named metadata, and an address that ends in a slash", async () => {
    const app = project({ "app.config.yaml": "a: ${vault:old/db#metadata}\nb: ${vault:old/db#data}" });
    const { call, resolver, address } = await started(app);
    await call("sys/mounts/old", { type: "kv", options: { version: "1" } });
    await call("old/db", { metadata: "first", data: "x" });
    const { watcher, becomes } = await watching(app, {
      resolvers: { vault: resolver("root", { address: `${address}/`, every: 600 }) },
    });
    expect(watcher.config).toEqual({ a: "first", b: "x" });
    await call("old/db", { metadata: "second", data: "x" });
    await becomes({ a: "second", b: "x" });
  });

  test("fields, a secret that is not there, a bad token, a rotation and an outage", async () => {
    const app = project({
      "app.config.yaml":
        "password: ${vault:secret/data/db#password}\noptions: ${vault:secret/data/db#options}\nnone: ${?vault:secret/data/none#x}",
    });
    const { server, call, resolver } = await started(app);
    expect((await app.error({ resolvers: { vault: resolver("wrong") } })).message).toMatch(/403/);
    const { watcher, becomes, errors } = await watching(app, {
      resolvers: { vault: resolver("root", { every: 900 }) },
      resolverTimeout: 500,
    });
    expect(watcher.config).toEqual({ password: "first", options: { tls: true } });
    await call("secret/data/db", { data: { password: "second", options: {} } });
    await becomes({ password: "second", options: {} });
    server.kill("SIGSTOP");
    await eventually(() => expect(errors.some(({ message }) => /has expired/.test(message))).toBe(true));
    expect(watcher.config.password).toBe("second");
    server.kill("SIGCONT");
    await call("secret/data/db", { data: { password: "third", options: {} } });
    await becomes({ password: "third", options: {} });
  });

  test("a lease that Vault itself sets is renewed", async () => {
    const app = project({ "app.config.yaml": "password: ${vault:leased/db#password}" });
    const { call, resolver } = await started(app);
    await call("sys/mounts/leased", { type: "kv" });
    await call("leased/db", { password: "first", ttl: "2s" });
    const { becomes } = await watching(app, { resolvers: { vault: resolver() } });
    await call("leased/db", { password: "second", ttl: "2s" });
    await becomes({ password: "second" });
  });
});
