// 200 watchers on three members, 50 transactions, and the leader killed halfway: node etcd.mjs <binary> <inlay | bare>
import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { setTimeout as delay } from "node:timers/promises";
import { watchConfig } from "inlay-config";
import { etcdSource } from "inlay-config/etcd";
import * as v from "valibot";
import { base64, startCluster, until } from "../support/etcd.mjs";

const [binary, client] = process.argv.slice(2);
const [WATCHERS, TRANSACTIONS, PAUSE] = [200, 50, 400];
const cluster = await startCluster(binary);
const { endpoints } = cluster;
const schema = v.object({ a: v.number(), b: v.number() });

// A project whose base values are in a file, which every reload has to check.
writeFileSync("package.json", "{}");
writeFileSync("shop.config.yaml", "a: 0\nb: 0\n");

const CLIENTS = {
  inlay: (heard) =>
    watchConfig({
      name: "shop",
      schema,
      sources: [etcdSource({ endpoints, prefix: "/shop" })],
      onChange: ({ config }) => heard(config),
      onError() {},
    }),

  /** The least that does the job: a watch, a read after each of its messages, and the next member after a failure. */
  bare(heard, at) {
    const [range, agent] = [{ key: base64("/shop/"), range_end: base64("/shop0") }, new Agent({ keepAlive: true })];
    const post = async (path, body) =>
      (
        await once(
          request(`${endpoints[at % 3]}/v3/${path}`, { method: "POST", agent }).end(JSON.stringify(body)),
          "response",
        )
      )[0];
    const follow = async () => {
      const response = await post("watch", { create_request: range });
      for await (const _ of response) {
        const { kvs } = JSON.parse(Buffer.concat(await (await post("kv/range", range)).toArray()));
        const [a, b] = kvs.map(({ value }) => Number(Buffer.from(value, "base64")));
        heard({ a, b });
      }
    };
    const forever = () =>
      follow()
        .catch(() => {})
        .then(() => delay(50, at++))
        .then(forever);
    forever();
  },
};

try {
  await cluster.put({ "/shop/a": "0", "/shop/b": "0" });
  const [sent, times, latest] = [[], [], Array(WATCHERS).fill(0)];
  let halves = 0;
  for (let at = 0; at < WATCHERS; at++) {
    await CLIENTS[client](({ a, b }) => {
      halves += Number(a !== b);
      // A transaction that a watcher never saw alone counts as heard with the next.
      while (latest[at] < a) times.push(performance.now() - sent[++latest[at]]);
    }, at);
  }
  await delay(1000);
  for (let n = 1; n <= TRANSACTIONS; n++) {
    if (n === TRANSACTIONS / 2) {
      await cluster.kill(await cluster.leader());
      await cluster.leader();
    }
    sent[n] = performance.now();
    await cluster.put({ "/shop/a": String(n), "/shop/b": String(n) });
    await delay(PAUSE);
  }
  await until(() => assert.deepEqual(new Set(latest), new Set([TRANSACTIONS])));
  assert.equal(halves, 0, "a watcher saw half a transaction");
  times.sort((a, b) => a - b);
  console.log(JSON.stringify({ median: times[times.length >> 1], p99: times[Math.floor(times.length * 0.99)] }));
} finally {
  await cluster.stop();
}
process.exit();
