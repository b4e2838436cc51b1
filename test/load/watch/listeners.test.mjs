import { once } from "node:events";
import { createServer } from "node:http";
import { watchConfig } from "inlay-config";
import { duration, restartRequired } from "inlay-config/schema";
import * as v from "valibot";
import { expect, onTestFinished, test } from "vitest";
import { project } from "../../support/project.mjs";
import { eventually } from "../../support/running.mjs";
import { watching } from "../../support/watching.mjs";

test("onChange lists the changes with secrets redacted, and subscribe hears only its part", async () => {
  const app = project({ "app.config.yaml": "db: { host: a, password: p1 }\nold: 1\nlog: { level: 1 }" });
  const { watcher, events } = await watching(app);
  const heard = [];
  const stop = watcher.subscribe("db", (...values) => heard.push(values));
  watcher.subscribe(["log"], (...values) => heard.push(values));
  app.write({ "app.config.yaml": "db: { host: b, password: p2 }\nnew: { token: t }\nlog: { level: 1 }" });
  await watcher.reload();
  expect(events[0].changes).toEqual([
    { path: ["db", "host"], type: "changed", before: "a", after: "b" },
    { path: ["db", "password"], type: "changed", before: "[redacted]", after: "[redacted]" },
    { path: ["old"], type: "removed", before: 1, after: undefined },
    { path: ["new"], type: "added", before: undefined, after: { token: "[redacted]" } },
  ]);
  expect(heard).toEqual([
    [
      { host: "b", password: "p2" },
      { host: "a", password: "p1" },
    ],
  ]);
  stop();
  app.write({ "app.config.yaml": "log: { level: 1 }" });
  await watcher.reload();
  expect([heard.length, events.length]).toEqual([1, 2]);
});

test("a changed URL or date is a change", async () => {
  const app = project({ "app.config.yaml": "url: http://a.test\nat: 2024-01-01" });
  const { watcher, events } = await watching(app, {
    schema: v.object({
      url: v.pipe(
        v.string(),
        v.transform((text) => new URL(text)),
      ),
      at: v.date(),
    }),
  });
  await watcher.reload();
  app.write({ "app.config.yaml": "url: http://b.test\nat: 2024-01-02" });
  await watcher.reload();
  expect(events.map(({ changes }) => changes.map(({ path }) => path))).toEqual([[["url"], ["at"]]]);
});

test("a listener that throws or rejects goes to onError and stops nothing", async () => {
  const app = project({ "app.config.yaml": "n: 0" });
  const onChange = () => {
    throw new Error("thrown");
  };
  const { watcher, errors, becomes } = await watching(app, { onChange });
  const heard = [];
  watcher.subscribe("n", () => Promise.reject(new Error("rejected")));
  watcher.subscribe("n", (n) => heard.push(n));
  for (const n of [1, 2]) {
    app.write({ "app.config.yaml": `n: ${n}` });
    await becomes({ n });
  }
  expect(heard).toEqual([1, 2]);
  expect(errors.map(({ message }) => message)).toEqual(["thrown", "rejected", "thrown", "rejected"]);
});

test("restartRequired refuses the whole reload, but not another spelling of the same value", async () => {
  const schema = v.object({ server: v.optional(v.object({ wait: restartRequired(duration()) })), n: v.number() });
  const app = project({ "app.config.yaml": "n: 0\nserver: { wait: 1m }" });
  const { watcher, fails, becomes } = await watching(app, { schema });
  for (const text of ["n: 1\nserver: { wait: 2m }", "n: 1"]) {
    app.write({ "app.config.yaml": text });
    expect((await fails("restart-required")).issues).toMatchObject([{ path: ["server", "wait"] }]);
    expect(watcher.config.n).toBe(0);
  }
  app.write({ "app.config.yaml": "n: 2\nserver: { wait: 60s }" });
  await becomes({ n: 2, server: { wait: 60_000 } });
});

test("a warning is given once while it lasts", async () => {
  const heard = [];
  const { watcher } = await watching(project({ "app.config.yaml": "x: 1" }), {
    schema: v.object({}),
    onWarning: (warning) => heard.push(warning),
  });
  await watcher.reload();
  expect([heard.length, watcher.warnings.length]).toEqual([1, 1]);
});

test("close() during a reload ends it without a word", async () => {
  let release;
  let loads = 0;
  const slow = () =>
    new Promise((resolve) => {
      release = resolve;
    });
  const source = { name: "slow", load: () => (loads++ === 0 ? { n: 0 } : slow()) };
  const { watcher, events, errors } = await watching(project(), { sources: [source] });
  const reloading = watcher.reload();
  await eventually(() => expect(release).toBeDefined());
  await Promise.all([watcher.close(), reloading, watcher.close()]);
  release({ n: 1 });
  await watcher.reload();
  await new Promise(setImmediate);
  expect([watcher.config, events, errors]).toEqual([{ n: 0 }, [], []]);
});

test.each([
  ["close()", "await (await watchConfig(options)).close()"],
  ["close() with polling", "await (await watchConfig({ ...options, polling: true })).close()"],
  ["disposal", "await (await watchConfig(options))[Symbol.asyncDispose]()"],
  [
    "an abort",
    "const stop = new AbortController(); await watchConfig({ ...options, signal: stop.signal }); stop.abort()",
  ],
  ["a failed first load", 'await watchConfig({ ...options, file: "none.yaml" }).catch(() => {})'],
])("after %s the process exits by itself", (_how, line) => {
  const program = `
    import { watchConfig } from "inlay-config";
    const watch = () => { const timer = setInterval(() => {}, 1000); return () => clearInterval(timer); };
    const options = { name: "app", sources: [{ name: "s", load: () => ({}), watch }] };
    ${line};`;
  expect(project({ "app.config.yaml": "a: 1", "main.mjs": program }).installed().node(["main.mjs"])).toMatchObject({
    status: 0,
    stderr: "",
  });
});

test("an aborted signal rejects at once", async () => {
  await expect(watchConfig(project().options({ signal: AbortSignal.abort() }))).rejects.toThrow(/abort/);
});

test("a source over HTTP takes its place in the layers, reloads on notify, and outlasts an outage", async () => {
  let answer = { a: "source", b: "source", c: "source" };
  const server = createServer((_request, response) =>
    answer ? response.end(JSON.stringify(answer)) : response.destroy(),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  let notify;
  const source = {
    name: "vault",
    load: async () => (await fetch(`http://127.0.0.1:${server.address().port}`)).json(),
    watch(given) {
      notify = given;
      return () => {
        notify = undefined;
      };
    },
  };
  const app = project({ "app.config.yaml": "a: file\nd: file" });
  const { watcher, becomes, fails } = await watching(app, { sources: [source], env: { APP_B: "env" } });
  const first = { a: "source", b: "env", c: "source", d: "file" };
  expect(watcher.config).toEqual(first);
  expect(watcher.explain("a").origin).toEqual({ kind: "source", name: "vault" });

  answer = undefined;
  notify();
  expect((await fails("source")).message).toContain('the source "vault" failed');
  expect(watcher.config).toEqual(first);
  answer = { b: "source", c: "back" };
  notify();
  await becomes({ a: "file", b: "env", c: "back", d: "file" });
  await watcher.close();
  expect(notify).toBeUndefined();
});
