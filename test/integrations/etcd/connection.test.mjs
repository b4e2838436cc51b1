import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { inspect } from "node:util";
import { etcdSource } from "inlay-config/etcd";
import { describe, expect, onTestFinished, test } from "vitest";
import { LOGIN, startCluster } from "../../support/etcd.mjs";
import { toolPath } from "../../support/outside-tools.mjs";
import { project, ROOT } from "../../support/project.mjs";
import { running } from "../../support/running.mjs";
import { watching } from "../../support/watching.mjs";

const binary = toolPath("ETCD", "etcd");

async function started(options) {
  const cluster = await startCluster(binary, options);
  onTestFinished(cluster.stop);
  return cluster;
}

function certificates() {
  const app = project();
  const make = (name, subject, ...more) => {
    const files = ["-keyout", `${name}.key`, "-out", `${name}.crt`, "-subj", subject];
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"];
    execFileSync("openssl", ["req", "-x509", ...key, ...files, ...more], { cwd: app.dir, stdio: "ignore" });
    return { ca: app.read("ca.crt"), cert: app.read(`${name}.crt`), key: app.read(`${name}.key`) };
  };
  make("ca", "/O=authority");
  const signed = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "subjectAltName=IP:127.0.0.1"];
  make("server", "/O=server", ...signed);
  const files = { "cert-file": "server.crt", "key-file": "server.key", "trusted-ca-file": "ca.crt" };
  return {
    tls: make("client", "/O=client", ...signed),
    named: make("named", "/CN=shop", ...signed),
    flags: ["--client-cert-auth", ...Object.entries(files).map(([flag, file]) => `--${flag}=${app.path(file)}`)],
  };
}

describe.skipIf(!binary)("with a real etcd", () => {
  test("TLS with a client certificate and a login reads and watches, and each missing part is an issue", async () => {
    const { tls, named, flags } = certificates();
    const cluster = await started({ auth: true, tls, flags });
    const sources = (given) => [etcdSource({ endpoints: cluster.endpoints, prefix: "/shop", ...LOGIN, tls: given })];
    const { becomes } = await watching(project(), { sources: sources(tls) });
    await cluster.put({ "/shop/a": "1" });
    await becomes({ a: "1" });

    const complaint = async (given) => (await project().issue({ sources: sources(given) })).message;
    expect(await complaint({ ca: tls.ca })).toMatch(/certificate|socket hang up|ECONNRESET/);
    expect(await complaint({ ...tls, ca: undefined })).toMatch(/verify|self.signed/);
    expect(await complaint(named)).toContain("common name");
  });

  test("a cluster that starts again from nothing is followed, though its revisions are lower", async () => {
    const cluster = await started({ size: 1 });
    for (const n of "12345678") await cluster.put({ "/shop/n": n });
    const { becomes } = await watching(project(), {
      sources: [etcdSource({ endpoints: cluster.endpoints, prefix: "/shop/" })],
    });
    await cluster.kill(cluster.members[0]);
    cluster.wipe(cluster.members[0]);
    await cluster.heal();
    for (const n of "ab") {
      await cluster.put({ "/shop/n": n });
      await becomes({ n });
    }
  });

  test("the example follows a key", async () => {
    const cluster = await started({ size: 1 });
    const example = running(["main.mjs"], join(ROOT, "config-examples/etcd"), { ETCD_ENDPOINTS: cluster.endpoints[0] });
    await example.prints(/"poolSize":5/);
    await cluster.put({ "/shop/db/poolSize": "20" });
    await example.prints(/"poolSize":20/);
    expect(example.output()).not.toContain("example-only");
  });

  test("a watcher that is not persistent lets the process end", async () => {
    const { endpoints } = await started({ size: 1 });
    const program = `import { watchConfig } from "inlay-config"; import { etcdSource } from "inlay-config/etcd";
      const sources = [etcdSource({ endpoints: "${endpoints[0]}", prefix: "/shop" })];
      console.log((await watchConfig({ sources, persistent: false })).config);`;
    expect(project({ "main.mjs": program }).installed().node(["main.mjs"])).toMatchObject({
      status: 0,
      stdout: "{}\n",
    });
  });
});

test.each([
  [502, "502 Bad Gateway; check the member's health"],
  [500, "500 Internal Server Error; check the member's health"],
  [404, "404 Not Found; check that this is a client URL, and that etcd runs with --enable-grpc-gateway"],
])("a server that answers %i, and echoes the login, is an issue without the password", async (status, advice) => {
  const server = createServer(async (request, response) => {
    response.writeHead(status).end(JSON.stringify({ message: String(await request.toArray()) }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  const endpoints = [`http://127.0.0.1:${server.address().port}`];
  const error = await project().error({ sources: [etcdSource({ endpoints, prefix: "/shop", ...LOGIN })] });
  expect(error.message).toContain(`${endpoints[0]}: it answered HTTP ${advice}`);
  expect(inspect([error, error.issues])).not.toContain("PLANTED");
});

test.each([
  [{ endpoints: [] }, "at least one URL"],
  [{ endpoints: ["localhost:2379"] }, "must be a URL"],
  [{ endpoints: ["http://shop:PLANTED@127.0.0.1"] }, "holds a login"],
  [{ prefix: "" }, "prefix must be text"],
  [{ password: "PLANTED" }, "username and password"],
  [{ tls: {} }, "https://"],
  [{ timeout: 0 }, "timeout"],
  [{ user: "shop" }, 'unknown option "user"'],
])("%j is a TypeError", (options, complaint) => {
  const make = () => etcdSource({ endpoints: ["http://127.0.0.1"], prefix: "/shop", ...options });
  expect(make).toThrow(TypeError);
  expect(make).toThrow(complaint);
  expect(make).not.toThrow("PLANTED");
});
