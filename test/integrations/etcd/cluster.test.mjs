import { setTimeout as delay } from "node:timers/promises";
import { inspect } from "node:util";
import { etcdSource } from "inlay-config/etcd";
import * as v from "valibot";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { base64, LOGIN, relay, startCluster } from "../../support/etcd.mjs";
import { toolPath } from "../../support/outside-tools.mjs";
import { project } from "../../support/project.mjs";
import { eventually, running } from "../../support/running.mjs";
import { watching } from "../../support/watching.mjs";

const binary = toolPath("ETCD", "etcd");

describe.skipIf(!binary)("three members, with authentication", () => {
  let cluster;
  beforeAll(async () => {
    cluster = await startCluster(binary, { auth: true, partitions: true, flags: ["--auth-token-ttl=2"] });
  }, 60_000);
  afterAll(() => cluster?.stop());
  beforeEach(async () => {
    await cluster.heal();
    await cluster.call("kv/deleterange", { key: base64("/shop"), range_end: base64("/shoq") });
    await cluster.put({ "/shop/n": "0" });
  }, 60_000);

  const source = (options) =>
    etcdSource({ endpoints: cluster.endpoints, prefix: "/shop", timeout: 1500, ...LOGIN, ...options });
  const N = v.object({ n: v.optional(v.number()) });
  const watch = (options) => watching(project(), { schema: N, sources: [source(options)] });
  const relayed = async (member) => {
    const between = await relay(member.port);
    onTestFinished(between.close);
    return between;
  };
  /** A watcher whose every member is behind a relay, and the member that its watch is on. */
  async function watchThroughRelays() {
    const relays = await Promise.all(cluster.members.map(relayed));
    const watched = await watch({ endpoints: relays.map(({ url }) => url) });
    await cluster.put({ "/shop/n": "1" });
    await watched.becomes({ n: 1 });
    const at = await eventually(() => {
      const found = relays.findIndex(({ pairs }) => [...pairs].some((pair) => pair.isWatch));
      expect(found).not.toBe(-1);
      return found;
    });
    return { ...watched, relays, member: cluster.members[at], between: relays[at] };
  }

  test("keys under the prefix nest, the schema types them, and JSON sets a section", async () => {
    await cluster.put({
      "/shop/db": '{"host":"json","port":1}',
      "/shop/db/port": "5432",
      "/shop/hosts/0": "é",
      "/shop/empty": "",
      "/shop/folder/": "",
      "/shop/raw": "${HOME}",
      "/shopping/n": "9",
    });
    const db = v.object({ host: v.string(), port: v.number() });
    const schema = v.strictObject({
      n: v.number(),
      db,
      hosts: v.array(v.string()),
      empty: v.optional(v.string()),
      raw: v.string(),
    });
    const { config, explain } = await project().load({ schema, sources: [source()] });
    expect(config).toEqual({ n: 0, db: { host: "json", port: 5432 }, hosts: ["é"], empty: "", raw: "${HOME}" });
    expect(explain("db.host").origin).toEqual({ kind: "source", name: "etcd", key: "/shop/db" });
  });

  test("an issue names the key", async () => {
    await cluster.put({ "/shop/n": "many" });
    expect((await project().error({ schema: N, sources: [source()] })).message).toContain("source etcd, key /shop/n");
    await cluster.put({ "/shop/n": Buffer.of(0xff) });
    expect((await project().issue({ sources: [source()] })).message).toContain("/shop/n or its value is not UTF-8");
  });

  test.each([false, true])(
    "pages are of one revision, though keys change between them (compacted: %s)",
    async (compacts) => {
      const all = (value) => Object.fromEntries(Array.from({ length: 1200 }, (_, at) => [`/shop/k/${at}x`, value]));
      await cluster.put(all("old"));
      const between = await relayed(cluster.members[0]);
      between.before = async (chunk) => {
        if (!chunk.includes('"revision"')) return;
        between.before = () => {};
        await cluster.put(all("new"));
        if (compacts) await cluster.compact();
      };
      const { k } = await project().config({ sources: [source({ endpoints: [between.url] })] });
      expect(Object.values(k)).toEqual(Array(1200).fill(compacts ? "new" : "old"));
    },
  );

  test("a wrong password, and a prefix that the user may not read, are said plainly and show no password", async () => {
    const wrong = source({ password: "PLANTED-wrong" });
    const error = await project().error({ sources: [wrong] });
    expect(error.message).toContain("authentication failed");
    expect(inspect([error, error.issues, wrong], { depth: 9, showHidden: true })).not.toContain("PLANTED");
    expect((await project().issue({ sources: [source({ prefix: "/other" })] })).message).toContain("permission denied");
  });

  test("a put and a delete each reload, and close leaves no socket", async () => {
    const { watcher, becomes, errors, relays } = await watchThroughRelays();
    await cluster.put({ "/shop/n": null });
    await becomes({});
    await watcher.close();
    await eventually(() => expect(relays.map(({ pairs }) => pairs.size)).toEqual([0, 0, 0]));
    expect(errors).toEqual([]);
  });

  test("a program ends by itself after a load, and after closing a watcher", async () => {
    const options = JSON.stringify({ endpoints: cluster.endpoints, prefix: "/shop", ...LOGIN });
    const app = project({
      "main.mjs": `import { loadConfig, watchConfig } from "inlay-config";
        import { etcdSource } from "inlay-config/etcd";
        const options = { name: "app", sources: [etcdSource(${options})] };
        await loadConfig(options);
        await (await watchConfig(options)).close();
        setTimeout(() => console.log(process.getActiveResourcesInfo().filter((name) => /TCP/.test(name))), 50);`,
    }).installed();
    const { exited, output } = running(["main.mjs"], app.dir);
    expect([await exited, output()]).toEqual([[0, null], "[]\n"]);
  });

  test.each([
    ["is killed", (member) => cluster.kill(member)],
    ["is frozen", (member) => cluster.freeze(member)],
    ["is cut off from the others", (member) => cluster.cutOff(member)],
  ])("the watch moves on when its member %s", async (_, fault) => {
    const { becomes, member } = await watchThroughRelays();
    await fault(member);
    await cluster.put({ "/shop/n": "2" });
    await becomes({ n: 2 });
  });

  test("the watch outlives the leader", async () => {
    const { becomes } = await watch();
    await cluster.kill(await cluster.leader());
    await cluster.put({ "/shop/n": "2" });
    await becomes({ n: 2 });
  });

  test("with only a cut-off member to ask, onError is told", async () => {
    const [member] = cluster.members;
    const { becomes, fails, watcher } = await watch({ endpoints: [member.url] });
    cluster.cutOff(member);
    await cluster.put({ "/shop/n": "2" });
    await fails("source");
    expect(watcher.config).toEqual({ n: 0 });
    cluster.cutOff(member, false);
    await becomes({ n: 2 });
  });

  test.each([
    ["a put", { "/shop/n": "2" }, { n: 2 }, false],
    ["a delete", { "/shop/n": null }, {}, false],
    ["a put that is then compacted", { "/shop/n": "2" }, { n: 2 }, true],
  ])("a watch whose connection has gone silent does not miss %s", async (_, change, config, compacts) => {
    const { becomes, between } = await watchThroughRelays();
    for (const pair of between.pairs) pair.isMuted = pair.isWatch;
    await cluster.put(change);
    if (compacts) await cluster.compact();
    await becomes(config);
    await cluster.put({ "/shop/n": "3" });
    await becomes({ n: 3 });
  });

  test("a quiet watch outlives its token, and reads nothing meanwhile", async () => {
    const { becomes, errors, relays } = await watchThroughRelays();
    const sent = (path) => relays.reduce((sum, one) => sum + one.sent.split(path).length - 1, 0);
    const [reads, checks] = [sent("/kv/range"), sent("/kv/txn")];
    await eventually(() => expect(sent("/kv/txn")).toBeGreaterThan(checks + 2));
    expect(sent("/kv/range")).toBe(reads);
    await cluster.put({ "/shop/n": "2" });
    await becomes({ n: 2 });
    expect(errors).toEqual([]);
  });

  test("an expired token is replaced, for a read and for a new watch", async () => {
    const between = await relayed(cluster.members[0]);
    const { becomes, errors } = await watch({ endpoints: [between.url], timeout: 600_000 });
    const logins = () => between.sent.split("/auth/authenticate").length - 1;
    for (const [n, drops] of [
      [1, false],
      [2, true],
    ]) {
      // etcd looks for expired tokens once a second.
      await delay(3200);
      if (drops) for (const pair of [...between.pairs]) pair.end();
      await cluster.put({ "/shop/n": String(n) });
      await becomes({ n });
      expect(logins()).toBe(n + 1);
    }
    expect(errors).toEqual([]);
  });

  test("while the whole cluster is down, the config stays and onError is told once; a restart resumes", async () => {
    const { becomes, errors, watcher, relays } = await watchThroughRelays();
    await Promise.all(cluster.members.map(cluster.kill));
    await eventually(() => expect(errors).toHaveLength(1));
    const tries = () => relays.reduce((sum, one) => sum + one.sent.split("POST").length, 0);
    const before = tries();
    await eventually(() => expect(tries()).toBeGreaterThan(before + 15));
    expect([errors.length, watcher.config]).toEqual([1, { n: 1 }]);
    expect(inspect(errors)).not.toContain("PLANTED");
    await cluster.heal();
    await cluster.put({ "/shop/n": "2" });
    await becomes({ n: 2 });
  });
});
