import fs, { closeSync, openSync, renameSync, writeSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { inspect } from "node:util";
import { loadConfig, watchConfig } from "inlay-config";
import { fromFile } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { project } from "../../support/project.mjs";
import { randomFrom, runs } from "../../support/random.mjs";
import { eventually, running } from "../../support/running.mjs";
import { watching } from "../../support/watching.mjs";

const never = () => new Promise(() => {});

/** Puts a new version of a Kubernetes mount in place, all its files at once. */
function mount(app, version, files) {
  app.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`m/..${version}/${name}`, text])));
  app.link("m/..tmp", `..${version}`);
  renameSync(app.path("m/..tmp"), app.path("m/..data"));
  for (const name of Object.keys(files))
    if (!fs.existsSync(app.path(`m/${name}`))) app.link(`m/${name}`, `..data/${name}`);
}

test.each([
  ["secretsDir", { secretsDir: "m" }],
  ["_FILE", { env: { APP_PASSWORD_FILE: "m/password" } }],
  [
    "fromFile",
    { schema: v.object({ user: v.string(), password: fromFile(v.string()) }), overrides: { password: "m/password" } },
  ],
])("a swap while a slow source loads never pairs the old user with the new password of %s", async (_way, options) => {
  const app = project({ "app.config.yaml": "user: { $file: m/.user }\npassword: x" });
  let version = 0;
  const swap = () => mount(app, ++version, { ".user": `${version}`, password: `${version}` });
  swap();
  let swaps = 2;
  const load = () => delay(5).then(() => (swaps-- > 0 ? swap() : undefined) ?? {});
  const given = { ...options, sources: [{ name: "slow", load }] };
  if (options.schema) app.write({ "app.config.yaml": "user: { $file: m/.user }" });
  const { watcher, published, becomes } = await watching(app, given);
  expect(watcher.config).toEqual({ user: "2", password: "2" });
  await watcher.reload();
  await becomes({ user: "3", password: "3" });
  expect(published()).toEqual([{ user: "3", password: "3" }]);
});

describe("a source", () => {
  test("that is down for a moment is tried again, with one error, so an edit is not lost", async () => {
    const app = project({ "app.config.yaml": "n: 0" });
    let failures = 0;
    const load = async () => (failures-- > 0 ? Promise.reject(new Error(`down ${failures}`)) : {});
    const onRecover = vi.fn();
    const { becomes, errors } = await watching(app, { sources: [{ name: "s", load }], onRecover });
    failures = 3;
    app.write({ "app.config.yaml": "n: 1" });
    await becomes({ n: 1 });
    expect([errors.length, onRecover.mock.calls.length]).toEqual([1, 1]);
  });

  test("that is down is tried ever more rarely as time passes, not as reloads fail", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => vi.useRealTimers());
    let n = 0;
    const load = vi.fn(async () => (n === undefined ? Promise.reject(new Error("down")) : { n }));
    const { watcher } = await watching(project(), { sources: [{ name: "s", load }], polling: 60_000 });

    n = undefined;
    for (let count = 0; count < 12; count++) await watcher.reload();
    n = 1;
    await vi.advanceTimersByTimeAsync(100);
    expect(watcher.config).toEqual({ n: 1 });

    n = undefined;
    await watcher.reload();
    load.mockClear();
    // Waits of 0.1, 0.2 and so on up to 6.4 s. Even at half their length, they leave no room for an eighth.
    await vi.advanceTimersByTimeAsync(12_700);
    expect(load).toHaveBeenCalledTimes(7);
  });

  test.each([loadConfig, watchConfig])("that hangs at the start gives way to the signal (%#)", async (start) => {
    let given;
    const stop = new AbortController();
    const load = ({ signal }) => {
      given = signal;
      setImmediate(() => stop.abort(new Error("stopped")));
      return never();
    };
    await expect(start(project().options({ sources: [{ name: "s", load }], signal: stop.signal }))).rejects.toThrow(
      "stopped",
    );
    expect(given.aborted).toBe(true);
  });

  test("whose news comes before any event of the disk is not paired with stale files", async () => {
    const app = project({ "app.config.yaml": "file: 0\noverlay: 0" });
    let news = 0;
    const source = { name: "s", load: () => ({ news }), watch: vi.fn() };
    const { becomes, published } = await watching(app, { sources: [source], polling: 60_000 });
    // Past the look that follows the start, and long enough for the folder's stamp to be trusted.
    await delay(100);
    const steps = [
      [{}, { file: 0, overlay: 0 }],
      [{ "app.config.local.yaml": "overlay: 1" }, { file: 0, overlay: 1 }],
      [{ "app.config.yaml": "file: 1\noverlay: 0" }, { file: 1, overlay: 1 }],
    ];
    for (const [files, config] of steps) {
      app.write(files);
      news++;
      source.watch.mock.calls[0][0]();
      await becomes({ ...config, news });
    }
    expect(published()).toHaveLength(steps.length);
  });

  test("has a timeout", async () => {
    const issue = await project().issue({ sources: [{ name: "s", timeout: 10, load: never }] });
    expect(issue).toMatchObject({ code: "source", message: expect.stringContaining("10 ms") });
  });

  test.each([false, 20])("that hangs in a reload is replaced by a newer one (polling: %s)", async (polling) => {
    const app = project({ "app.config.yaml": "n: 0" });
    const signals = [];
    const load = ({ signal }) => (signals.push(signal) === 2 ? never() : {});
    const { becomes, errors } = await watching(app, { sources: [{ name: "s", load }], polling });
    app.write({ "app.config.yaml": "n: 1" });
    await eventually(() => expect(signals).toHaveLength(2));
    app.write({ "app.config.yaml": "n: 2" });
    await becomes({ n: 2 });
    expect([signals[1].aborted, errors]).toEqual([true, []]);
  });

  test("that is slow is not starved by news that never pauses", async () => {
    let n = 0;
    const watch = (notify) => {
      const timer = setInterval(notify, 5);
      return () => clearInterval(timer);
    };
    const load = () => (n++ === 0 ? { done: false } : delay(400, { done: true }));
    await (await watching(project(), { sources: [{ name: "s", load, watch }] })).becomes({ done: true });
  });

  test("gets a warning after 10 s", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => vi.useRealTimers());
    const onWarning = vi.fn();
    project().load({ sources: [{ name: "s", load: never }], onWarning });
    vi.advanceTimersByTime(9_999);
    expect(onWarning).not.toHaveBeenCalled();
    vi.advanceTimersByTime(1);
    expect(onWarning.mock.calls).toMatchObject([[{ code: "source", origin: { name: "s" } }]]);
  });
});

test.each([
  ["not-found", (app) => app.remove("app.config.yaml")],
  ["unreadable", (app) => app.write({ "app.config.yaml": "" })],
])("a main file that is lost is an error (%s), where a lost overlay is a change", async (code, lose) => {
  const app = project({ "app.config.yaml": "requireAuth: true", "app.config.local.yaml": "n: 1" });
  const schema = v.object({ requireAuth: v.optional(v.boolean(), false), n: v.optional(v.number()) });
  const { fails, becomes, published } = await watching(app, { schema });
  lose(app);
  await fails(code);
  app.write({ "app.config.yaml": "requireAuth: true" });
  app.remove("app.config.local.yaml");
  await becomes({ requireAuth: true });
  expect(published()).toEqual([{ requireAuth: true }]);
});

test.each([
  ["yaml", "a: 2\n", "b: 2\n"],
  ["yaml", "new: 1\na: 2\n", "b: 2\n"],
  ["json", '{"a": 2,', '"b": 2}'],
])("the half that a paused writer leaves is not published: %s %j", async (extension, first, rest) => {
  const file = `app.config.${extension}`;
  const app = project({ [file]: '{"a": 1, "b": 1}\n' });
  const { watcher, published, errors } = await watching(app);
  const descriptor = openSync(app.path(file), "w");
  writeSync(descriptor, first);
  await delay(50);
  writeSync(descriptor, rest);
  closeSync(descriptor);
  await eventually(() => expect(watcher.config.b).toBe(2));
  expect([published().length, errors]).toEqual([1, []]);
});

test.each(["a/b/c", "."])("a folder three levels above the file is swapped by rename (cwd: %s)", async (cwd) => {
  const app = project({ "top/a/b/c/app.config.yaml": "n: 0", "here/.keep": "" });
  const options = { cwd: app.path(cwd === "." ? "here" : `top/${cwd}`), file: app.path("top/a/b/c/app.config.yaml") };
  const { becomes } = await watching(app, options);
  await delay(50);
  app.write({ "next/a/b/c/app.config.yaml": "n: 1" });
  renameSync(app.path("top"), app.path("old"));
  renameSync(app.path("next"), app.path("top"));
  await becomes({ n: 1 });
  await delay(50);
  app.write({ "top/a/b/c/app.config.yaml": "n: 2" });
  await becomes({ n: 2 });
});

test.skipIf(process.platform === "win32")("a file in a folder that cannot be listed is polled", async () => {
  const program = `
    import { chmodSync } from "node:fs";
    import { watchConfig } from "inlay-config";
    const options = { file: "locked/c.yaml", onChange: ({ config }) => console.log(config) };
    // Loads the watcher's code first, since root gives up its rights.
    const first = await watchConfig(options);
    first.redacted();
    await first.close();
    chmodSync(".", 0o755);
    chmodSync("locked", 0o311);
    if (process.getuid() === 0) process.setuid(65534);
    await watchConfig(options);
    setTimeout(() => console.log("ready"), 100);`;
  const app = project({ "locked/c.yaml": "n: 0", "main.mjs": program }).installed();
  onTestFinished(() => fs.chmodSync(app.path("locked"), 0o700));
  const { prints } = running(["main.mjs"], app.dir);
  await prints(/ready/);
  app.write({ "locked/c.yaml": "n: 1" });
  await prints(/n: 1/);
});

test("writes to a log in a globbed folder do not put off an edit", async () => {
  const app = project({
    "app.config.yaml": "$file: { glob: 'conf/*.yaml', as: merge }",
    "conf/a.yaml": "n: 0",
    "conf/x.log": "",
  });
  // With this debounce, a reload would wait for the log to fall silent, or for a whole second.
  const { watcher } = await watching(app, { debounce: 100 });
  await delay(150);
  app.write({ "conf/a.yaml": "n: 1" });
  let writes = 0;
  for (; watcher.config.n === 0; writes++) await delay(20).then(() => fs.appendFileSync(app.path("conf/x.log"), "x"));
  expect(writes).toBeLessThan(25);
});

describe("as on macOS and Windows", () => {
  test.each([
    ["DB.yaml", "db.yaml"],
    ["caf\u00e9.yaml", "cafe\u0301.yaml"],
  ])("an include written %j reloads when %j changes", async (written, real) => {
    const app = project({ "app.config.json": { $file: written }, [real]: "n: 0" });
    // A second name for the same file, whose writes are reported under the first.
    if (!fs.existsSync(app.path(written))) fs.linkSync(app.path(real), app.path(written));
    const { becomes } = await watching(app);
    await delay(50);
    app.write({ [real]: "n: 1" });
    await becomes({ n: 1 });
  });

  test.each([
    ["EBUSY", 100, 0],
    ["EPERM", 900, 1],
  ])("%s for %i ms after a save is retried", async (code, lasts, errorCount) => {
    const app = project({ "app.config.yaml": "n: 0" });
    const { becomes, errors } = await watching(app);
    const [read, until] = [fs.readFileSync, Date.now() + lasts];
    const spy = vi.spyOn(fs, "readFileSync").mockImplementation((path, ...rest) => {
      if (path === app.path("app.config.yaml") && Date.now() < until) throw Object.assign(new Error(code), { code });
      return read(path, ...rest);
    });
    onTestFinished(() => spy.mockRestore());
    app.write({ "app.config.yaml": "n: 1" });
    await becomes({ n: 1 });
    expect(errors.length).toBeLessThanOrEqual(errorCount);
  });
});

test("console.log of a result, a watcher or a change event shows the redacted config", async () => {
  const app = project({ "app.config.yaml": "host: h\npassword: first-one" });
  const { watcher, events, becomes } = await watching(app);
  app.write({ "app.config.yaml": "host: h\npassword: second-one" });
  await becomes({ host: "h", password: "second-one" });
  for (const shown of [await app.load(), watcher, events[0]].map((one) => inspect(one, { depth: null })))
    expect(shown).toMatch(/^(?!.*-one).*host: 'h', password: '\[redacted\]'/s);
});

test.each(Array.from({ length: Math.ceil(runs(400) / 100) }, (_, seed) => seed))(
  "under random writes, swaps, deletions and source failures, only real states are published, and the last one (%i)",
  async (seed) => {
    const { pick, below, chance } = randomFrom(seed);
    const main = (n) => `n: ${n}\nuser: { $file: m/user }\npassword: { $file: m/password }\nsame: ${n}\n`;
    const app = project({ "app.config.yaml": main(0) });
    const state = { n: 0, version: 0, overlay: undefined };
    mount(app, 0, { user: "0", password: "0" });
    const configOf = ({ n, version, overlay }) => ({
      n,
      same: n,
      user: `${version}`,
      password: `${version}`,
      ...(overlay && { overlay }),
    });
    const existed = [configOf(state)];
    let isDown = false;
    // The number of loads depends on timing, so their pauses must not use up the choices of the steps.
    const pauses = randomFrom(~seed);
    const load = () => delay(pauses.below(15)).then(() => (isDown ? Promise.reject(new Error("down")) : {}));
    const { published, becomes } = await watching(app, { sources: [{ name: "s", load }], polling: chance(0.3) && 10 });
    const actions = [
      () => app.write({ "app.config.yaml": main(++state.n) }),
      () => mount(app, ++state.version, { user: `${state.version}`, password: `${state.version}` }),
      () =>
        app.write({ "app.config.local.yaml": `overlay: ${Object.assign(state, { overlay: existed.length }).overlay}` }),
      () => {
        if (state.overlay) app.remove("app.config.local.yaml");
        state.overlay = undefined;
      },
      () => {
        isDown = !isDown;
      },
      async () => {
        app.remove("app.config.yaml");
        await delay(below(60));
        app.write({ "app.config.yaml": main(++state.n) });
      },
    ];
    for (let step = 0; step < 40; step++) {
      await pick(actions)();
      existed.push(configOf(state));
      await delay(below(40));
    }
    isDown = false;
    await becomes(configOf(state));
    for (const config of published()) expect(existed).toContainEqual(config);
  },
);
