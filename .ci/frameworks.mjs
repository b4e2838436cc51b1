// Installs the packed package in each application of config-examples/frameworks, and checks five things in Chromium.
// It needs Node 24. Name some frameworks to check only those.
import assert from "node:assert/strict";
import { execSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { toolPath } from "../test/support/outside-tools.mjs";
import { tarballIn } from "./tarball.mjs";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const [PASSWORD, OLD_PASSWORD] = ["PLANTED-4f9c1e7a", "PLANTED-old-77b2d0"];
const QUIET = {
  NEXT_TELEMETRY_DISABLED: "1",
  NUXT_TELEMETRY_DISABLED: "1",
  ASTRO_TELEMETRY_DISABLED: "1",
  ASTRO_DISABLE_UPDATE_CHECK: "true",
  DO_NOT_TRACK: "1",
  npm_config_update_notifier: "false",
  NO_COLOR: "1",
};
const { NODE_ENV: _, ...inherited } = process.env;
const ENV = { ...inherited, ...QUIET };

/** `output` is what is deployed, and `home` the folder from which the built server reads its config. */
const FRAMEWORKS = {
  sveltekit: { output: "build", host: "--host", more: sveltekitExtras },
  astro: { output: "dist", host: "--host", more: refusesPublic },
  nuxt: { output: ".output", host: "--host", more: refusesPublic, link: "/about" },
  next: { output: ".next/standalone", home: ".next/standalone", host: "--hostname", hasNoHotUpdate: true },
};

async function eventually(what, check) {
  for (const end = Date.now() + 90_000; ; await delay(200)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw new Error(`${what}: ${error.message}`);
    }
  }
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return String(port);
}

function application(name, scratch, tarball) {
  const dir = join(scratch, name);
  cpSync(join(ROOT, "config-examples/frameworks", name), dir, { recursive: true });
  execSync(
    `npm ci --ignore-scripts --no-audit --no-fund && npm install --no-save --ignore-scripts --no-audit --no-fund "${tarball}"`,
    { cwd: dir, env: ENV, stdio: "pipe" },
  );
  return {
    dir,
    read: (file) => readFileSync(join(dir, file), "utf8"),
    write(file, text) {
      mkdirSync(dirname(join(dir, file)), { recursive: true });
      writeFileSync(join(dir, file), text);
    },
    run(command, env) {
      const { status, stdout, stderr } = spawnSync(command, {
        cwd: dir,
        shell: true,
        env: { ...ENV, ...env },
        encoding: "utf8",
      });
      return { status, output: stdout + stderr };
    },
    /** Runs an npm script in a process group of its own, for as long as `use` takes. */
    async serving(script, args, env, use) {
      const port = await freePort();
      // Next.js has no switch for its version check, so that is pointed at the server itself.
      const npm_config_registry = `http://127.0.0.1:${port}/`;
      const child = spawn("npm", ["run", script, "--", ...args(port)], {
        cwd: dir,
        detached: true,
        env: { ...ENV, npm_config_registry, PORT: port, HOST: "127.0.0.1", HOSTNAME: "127.0.0.1", ...env },
      });
      let output = "";
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
      try {
        await use({ url: `http://127.0.0.1:${port}`, child, output: () => output });
      } catch (error) {
        console.error(output.slice(-4000));
        throw error;
      } finally {
        if (child.exitCode === null) {
          process.kill(-child.pid, "SIGKILL");
          await once(child, "exit");
        }
      }
    },
  };
}

/** All the text on a page, in shadow roots and frames too, where the overlays are. */
async function textOn(page) {
  const read = () => {
    const inside = (node) =>
      node.data === undefined
        ? [...(node.shadowRoot?.childNodes ?? []), ...node.childNodes].map(inside).join("")
        : /^(?:STYLE|SCRIPT)$/.test(node.parentNode.nodeName)
          ? ""
          : node.data;
    return inside(document.documentElement);
  };
  return (await Promise.all(page.frames().map((frame) => frame.evaluate(read)))).join("\n");
}

const shows = (page, selector, text) =>
  eventually(`${selector} should be ${text}`, async () =>
    assert.equal(await page.textContent(selector, { timeout: 2000 }), text),
  );
const body = async (url) => (await fetch(url)).text();

async function checkDev(app, { host, link, hasNoHotUpdate }, browser) {
  await app.serving(
    "dev",
    (port) => [host, "127.0.0.1", "--port", port],
    { SHOP_DB_PASSWORD: PASSWORD },
    async ({ url, output }) => {
      await eventually("the dev server starts", async () => assert.match(await body(url), /laptop/));
      const page = await browser.newPage();
      const received = [];
      page.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => received.push(String(payload))));
      page.on("response", (response) =>
        response.text().then(
          (text) => received.push(text),
          () => {},
        ),
      );
      const visit = (path = "") => eventually("the page loads", () => page.goto(url + path, { waitUntil: "load" }));
      await visit();
      await shows(page, "h1", "Shop");
      await eventually("the page connects", () =>
        assert.ok(received.some((text) => /^\{.*"(?:connected|sync|turbopack-connected)"/.test(text))),
      );
      await delay(2000);

      app.write("config/page.yaml", "title: Edited\n");
      await eventually("1. an edit reaches the next request", async () => assert.match(await body(url), /Edited/));
      if (hasNoHotUpdate) await visit();
      await shows(page, "h1", "Edited");
      await delay(2000);

      const good = app.read("config/db.yaml");
      app.write("config/db.yaml", `host: localhost\npoolSize: many\npassword: ${OLD_PASSWORD}\n`);
      await eventually("2. a bad edit gives a located error", async () => {
        if (hasNoHotUpdate) await visit().then(() => delay(1500));
        assert.match(await textOn(page), /db\.yaml:2:11/);
      });
      app.write("config/db.yaml", good);
      await eventually("2. the error clears", async () => {
        if (hasNoHotUpdate) await visit();
        assert.doesNotMatch(await textOn(page), /db\.yaml:2:11/);
      });
      await visit();
      await shows(page, "h1", "Edited");
      await delay(1000);
      assert.doesNotMatch(await textOn(page), /db\.yaml:2:11/);
      assert.deepEqual(
        received.filter((text) => text.includes("PLANTED")),
        [],
        "no password reaches the browser",
      );
      assert.doesNotMatch(output(), /transformIndexHtml/);
      if (link) {
        await visit(link);
        await delay(2000);
        await page.click("a");
        await shows(page, "#host", "laptop");
      }
      await page.close();
    },
  );
}

async function checkBuilt(app, { output, home = "." }, browser) {
  const built = app.run("npm run build");
  assert.equal(built.status, 0, `3. the build needs no secret\n${built.output}`);
  assert.doesNotMatch(built.output, /transformIndexHtml/);
  const files = readdirSync(join(app.dir, output), { recursive: true }).map((file) => join(output, file));
  const holders = files.filter(
    (file) => statSync(join(app.dir, file), { throwIfNoEntry: false })?.isFile() && app.read(file).includes("PLANTED"),
  );
  assert.deepEqual(holders, [], "3. the build holds no secret");

  // A stray local overlay, wherever the server looks.
  app.write(join(home, "shop.config.local.yaml"), "db: { host: laptop }\n");
  await app.serving(
    "start",
    () => [],
    { SHOP_DB_PASSWORD: PASSWORD, SHOP_PAGE_TITLE: "Deployed" },
    async ({ url }) => {
      await eventually("the built server starts", () => body(url));
      const page = await browser.newPage();
      await page.goto(url);
      assert.deepEqual(
        [await page.textContent("h1"), await page.textContent("#host")],
        ["Deployed", "db.internal"],
        "4. its own environment, and production's overlay",
      );
      await page.close();
    },
  );
  await app.serving(
    "start",
    () => [],
    { SHOP_DB_PASSWORD: PASSWORD, SHOP_DB_POOL_SIZE: "many" },
    async ({ child, output: printed }) => {
      await eventually("5. a bad config stops the start", () => assert.equal(child.exitCode, 1));
      assert.match(printed(), /db\.poolSize: expected a number/);
    },
  );
}

function refusesPublic(app) {
  app.write("public/page.yaml", "title: Public\n");
  app.write("shop.config.yaml", app.read("shop.config.yaml").replace("config/page.yaml", "public/page.yaml"));
  const { status, output } = app.run("npm run build");
  assert.deepEqual([status === 0, /page\.yaml is part of the config/.test(output)], [false, true], output);
}

async function sveltekitExtras(app, browser) {
  const checked = app.run("npx svelte-kit sync && npx svelte-check");
  assert.equal(checked.status, 0, checked.output);

  app.write(
    "src/routes/static/+page.server.ts",
    'import config from "virtual:inlay-config/server";\nexport const prerender = true;\nexport const load = () => ({ header: `Bearer ${config.db.password}` });\n',
  );
  app.write("src/routes/static/+page.svelte", "<script>const { data } = $props();</script>{data.header}");
  const leaking = app.run("npm run build", { SHOP_DB_PASSWORD: PASSWORD });
  assert.deepEqual(
    [leaking.status === 0, /has the secret value of db\.password|static\S*:\d+: db\.password/.test(leaking.output)],
    [false, true],
    leaking.output,
  );

  assert.match(app.run("npm run build").output, /db\.password is not known in an offline build/);
  rmSync(join(app.dir, "src/routes/static"), { recursive: true });

  app.write("vite.config.ts", app.read("vite.config.ts").replace("offline:", 'runtime: "config.js", offline:'));
  app.write(
    "src/routes/live/+page.svelte",
    '<script>import config from "virtual:inlay-config"; import { onMount } from "svelte"; let title = $state(); onMount(() => { title = config.page.title; });</script><h2>{title}</h2>',
  );
  assert.match(app.run("npm run build").output, /needs <script src="%sveltekit\.assets%\/config\.js">/);
  app.write(
    "src/app.html",
    app.read("src/app.html").replace("%sveltekit.head%", '<script src="%sveltekit.assets%/config.js"></script>$&'),
  );
  assert.equal(app.run("npm run build").status, 0);
  await app.serving(
    "start",
    () => [],
    { SHOP_DB_PASSWORD: PASSWORD },
    async ({ url }) => {
      await eventually("the built server starts", () => body(url));
      const page = await browser.newPage();
      await page.goto(`${url}/live`);
      await shows(page, "h2", "Edited");
      await page.close();
    },
  );
}

const scratch = mkdtempSync(join(tmpdir(), "inlay-frameworks-"));
const browser = await chromium.launch({ executablePath: toolPath("CHROMIUM", "chromium") });
try {
  const tarball = tarballIn(scratch);
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FRAMEWORKS)) {
    const [app, framework] = [application(name, scratch, tarball), FRAMEWORKS[name]];
    app.write("shop.config.local.yaml", `db: { host: laptop, password: ${OLD_PASSWORD} }\n`);
    await checkDev(app, framework, browser);
    await checkBuilt(app, framework, browser);

    await framework.more?.(app, browser);
    console.log(`ok: ${name}`);
  }
} finally {
  await browser.close();
  if (!process.env.KEEP) rmSync(scratch, { recursive: true, force: true });
}
