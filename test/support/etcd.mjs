// A real etcd cluster on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import * as http from "node:http";
import * as https from "node:https";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";

export const base64 = (text) => Buffer.from(text).toString("base64");
export const LOGIN = { username: "shop", password: "PLANTED-etcd-password" };

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer());
  const ports = await Promise.all(servers.map(listening));
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** Passes TCP on to a port. `accepts` may refuse a connection by its first bytes. */
export async function relay(port, accepts = () => true) {
  const pairs = new Set();
  const server = createServer((client) => {
    const pair = { client, first: "" };
    const end = () => {
      pairs.delete(pair);
      for (const socket of [client, pair.upstream]) socket?.destroy();
    };
    pairs.add(Object.assign(pair, { end }));
    client.on("error", end).on("close", end);
    client.on("data", (chunk) => {
      self.sent += pair.isMuted ? "" : chunk.toString("latin1", 0, 600);
      pair.first ||= chunk.toString("latin1");
      if (!accepts(pair.first)) return end();
      pair.isWatch ||= chunk.includes("/v3/watch");
      pair.upstream ??= connect({ port, host: "127.0.0.1", noDelay: true })
        .on("data", (answer) => pair.isMuted || client.write(answer))
        .on("error", end)
        .on("close", end);
      Promise.resolve(self.before(chunk)).then(() => pair.isMuted || pair.upstream.write(chunk));
    });
  });
  const self = {
    url: `http://127.0.0.1:${await listening(server)}`,
    pairs,
    sent: "",
    before() {},
    drop: () => [...pairs].filter((pair) => !accepts(pair.first)).map((pair) => pair.end()),
    close: () => [server.close(), ...[...pairs].map((pair) => pair.end())],
  };
  return self;
}

export async function until(check) {
  for (const end = Date.now() + 30_000; ; await delay(25)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

/** With `partitions`, members reach each other through relays, so that one can be cut off. */
export async function startCluster(binary, { size = 3, auth = false, tls, partitions = false, flags = [] } = {}) {
  const dir = mkdtempSync(join(existsSync("/dev/shm") ? "/dev/shm" : tmpdir(), "inlay-etcd-"));
  const ports = await freePorts(2 * size);
  const members = [];
  for (let at = 0; at < size; at++) {
    const [port, peerPort] = ports.slice(2 * at);
    // A member names its own peer URL in each request to another.
    const accepts = (head) =>
      !members.some((one) => one.isCutOff && (one.port === port || head.includes(`X-Peerurls: ${one.peerUrl}`)));
    const between = partitions ? await relay(peerPort, accepts) : undefined;
    const url = `${tls ? "https" : "http"}://127.0.0.1:${port}`;
    members.push({
      name: `m${at}`,
      port,
      peerPort,
      url,
      between,
      peerUrl: between?.url ?? `http://127.0.0.1:${peerPort}`,
    });
  }

  const post = (member, path, body, headers) =>
    new Promise((resolve, reject) => {
      const options = { method: "POST", headers, agent: false, signal: AbortSignal.timeout(3000), ...tls };
      const request = (tls ? https : http).request(`${member.url}/v3/${path}`, options, (response) =>
        response.toArray().then((chunks) => {
          const text = Buffer.concat(chunks).toString();
          if (response.statusCode === 200) resolve(JSON.parse(text));
          else reject(new Error(text));
        }, reject),
      );
      request.on("error", reject).end(JSON.stringify(body));
    });
  let hasAuth = false;
  const usable = () => members.filter((member) => member.process && !member.isCutOff && !member.isFrozen);
  /** As root, on a member that works. */
  const call = (path, body = {}, member = undefined) =>
    until(async () => {
      const target = member ?? usable()[0];
      const { token } = hasAuth ? await post(target, "auth/authenticate", { name: "root", password: "root" }) : {};
      return post(target, path, body, token ? { authorization: token } : {});
    });

  const cluster = {
    members,
    endpoints: members.map((member) => member.url),
    call,
    /** Sets keys in one transaction. `null` deletes. */
    put: (pairs) =>
      call("kv/txn", {
        success: Object.entries(pairs).map(([key, value]) =>
          value === null
            ? { request_delete_range: { key: base64(key) } }
            : { request_put: { key: base64(key), value: base64(value) } },
        ),
      }),
    async compact() {
      const { header } = await cluster.put({ "/other": "1" });
      await call("kv/compaction", { revision: header.revision, physical: true });
    },
    leader: () =>
      until(async () => {
        for (const member of usable()) {
          const { header, leader } = await call("maintenance/status", {}, member);
          if (header.member_id === leader) return member;
        }
        throw new Error("no leader");
      }),
    start(member) {
      const settings = {
        name: member.name,
        "data-dir": join(dir, member.name),
        "listen-client-urls": member.url,
        "advertise-client-urls": member.url,
        "listen-peer-urls": `http://127.0.0.1:${member.peerPort}`,
        "initial-advertise-peer-urls": member.peerUrl,
        "initial-cluster": members.map((one) => `${one.name}=${one.peerUrl}`).join(","),
        "bcrypt-cost": 4,
        "max-txn-ops": 2000,
        "pre-vote": true,
      };
      const args = [...Object.entries(settings).map(([name, value]) => `--${name}=${value}`), ...flags];
      member.process = spawn(binary, args, { stdio: "ignore", env: { ETCD_UNSUPPORTED_ARCH: process.arch } });
    },
    async kill(member) {
      const child = member.process;
      member.process = undefined;
      if (child?.kill("SIGKILL")) await once(child, "exit");
    },
    wipe: (member) => rmSync(join(dir, member.name), { recursive: true }),
    freeze(member, isFrozen = true) {
      member.process.kill(isFrozen ? "SIGSTOP" : "SIGCONT");
      member.isFrozen = isFrozen;
    },
    cutOff(member, isCutOff = true) {
      member.isCutOff = isCutOff;
      for (const one of members) one.between?.drop();
    },
    /** Undoes every fault. */
    async heal() {
      for (const member of members) {
        if (!member.process) cluster.start(member);
        cluster.freeze(member, false);
        member.isCutOff = false;
      }
      for (const member of members) await call("kv/range", { key: base64("/") }, member);
    },
    async stop() {
      await Promise.all(members.map(cluster.kill));
      for (const member of members) member.between?.close();
      rmSync(dir, { recursive: true, force: true });
    },
  };

  try {
    await cluster.heal();
    if (auth) {
      for (const [name, password] of [["root", "root"], Object.values(LOGIN)]) {
        await call("auth/role/add", { name });
        await call("auth/user/add", { name, password });
        await call("auth/user/grant", { user: name, role: name });
      }
      await call("auth/role/grant", {
        name: "shop",
        perm: { permType: "READ", key: base64("/shop/"), range_end: base64("/shop0") },
      });
      await call("auth/enable");
      hasAuth = true;
    }
  } catch (error) {
    await cluster.stop();
    throw error;
  }
  return cluster;
}
