import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { node, project, ROOT } from "./support/project.mjs";
import { running } from "./support/running.mjs";

const path = (...parts) => join(ROOT, "config-examples", ...parts);
const run = (name, env) => node([path(name, "main.mjs")], { env });
const output = (name, env) => JSON.parse(run(name, env).stdout);

test("shop prints its config redacted, and takes its port from a variable", () => {
  expect(output("shop", { SHOP_PORT: "8081" })).toMatchObject({
    port: 8081,
    db: { password: "[redacted]", replica: { maxLag: 30_000 } },
    payments: { apiKey: "[redacted]" },
    storage: { type: "disk" },
    routes: { cart: { path: "/cart" }, catalog: { cacheFor: 300_000 } },
    shipping: [{ freeAbove: 50 }, { country: "NO" }],
  });
  const { storage } = output("shop", { SHOP_STORAGE_TYPE: "s3", SHOP_STORAGE_BUCKET: "images" });
  expect(storage).toEqual({ type: "s3", bucket: "images", region: "eu-west-1" });
  expect(run("shop", { SHOP_PORT: "http" })).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("SHOP_PORT"),
  });
});

test("from-file turns paths into models, and a variable changes one key inside", () => {
  expect(output("from-file", { APP_FIRST_MODEL__STR_DATA: "set" })).toEqual({
    first_model: { str_data: "set", int_data: 1, next: { str_data: "from a file that a file named", int_data: 2 } },
  });
});

test("the path-type example gives absolute paths", () => {
  expect(output("path-type")).toEqual({
    footer: path("path-type/templates/footer.html"),
    template: path("path-type/templates/welcome.html"),
  });
});

test("the timestamp example joins a date and a time", () => {
  expect(output("timestamp")).toEqual({ launched: "2021-07-01T10:36:23.000Z" });
});

test("the validators example prints what its four validators make", () => {
  expect(output("validators")).toEqual({
    ports: [8080, 8081, 8082],
    queue: "orders@8080-8082",
    retries: Number.MAX_SAFE_INTEGER,
    colour: [255, 136, 0],
  });
});

test("dev-server follows edits under load, never mixes two configs, and refuses a new port", async () => {
  const app = project().installed();
  cpSync(path("dev-server"), app.dir, { recursive: true });
  app.write({ "page.yaml": "title: v0\nfooter: v0" });
  const server = running(["main.mjs"], app.dir);
  const [url] = await server.prints(/http:\/\/127\.0\.0\.1:\d+/);

  const seen = new Set();
  let requests = 0;
  const requestUntil = async (wanted) => {
    while (!seen.has(wanted)) {
      expect(++requests).toBeLessThan(20_000);
      const response = await fetch(url);
      const [title, footer] = (await response.text()).split("\n");
      expect([response.status, footer]).toEqual([200, title]);
      seen.add(title);
    }
  };
  for (const version of ["v0", "v1", "v2", "v3", "v4"]) {
    const clients = [1, 2, 3].map(() => requestUntil(version));
    app.write({ "page.yaml": `title: ${version}\nfooter: ${version}` });
    await Promise.all(clients);
  }
  app.write({ "server.config.yaml": "port: 1\npage: { title: new, footer: new }" });
  await server.prints(/port: this takes effect only after a restart.*\n {2}server\.config\.yaml:1:7/);
  expect(await (await fetch(url)).text()).toBe("v4\nv4\n");
});

test("zod types a variable, reads a variant from a file, and hides its secret", () => {
  expect(output("zod", { MAILER_TRANSPORT_PORT: "25" })).toEqual({
    from: "shop@example.com",
    retries: 3,
    timeout: 30_000,
    transport: { type: "smtp", host: "mail.example.com", port: 25, login: "[redacted]" },
  });
});
