import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { describe, expect, onTestFinished, test } from "vitest";
import { toolPath } from "../../support/outside-tools.mjs";
import { node, project, ROOT } from "../../support/project.mjs";
import { eventually } from "../../support/running.mjs";
import { devServer, VITES } from "../../support/vite.mjs";

const executablePath = toolPath("CHROMIUM", "chromium");

function example() {
  const app = project().installed("vite");
  cpSync(join(ROOT, "config-examples/vite"), app.dir, { recursive: true });
  app.write({
    "shop.config.local.yaml": "db:\n  host: PLANTED-host\n",
    "secrets/db/password": "PLANTED-password",
  });
  return app;
}

test("the plugin writes the types of the example's module, from its schema", async () => {
  const app = example();
  const committed = app.read("src/inlay-config.d.ts");
  rmSync(app.path("src/inlay-config.d.ts"));
  await devServer(VITES[1][1], app);
  expect(app.read("src/inlay-config.d.ts")).toBe(committed);
  app.write({
    "src/check.mts": `import config from "virtual:inlay-config";
      export const fits: ["EUR" | "GBP" | "USD", Date | undefined] = [config.page.currency, config.page.sale?.until];
      // @ts-expect-error It is not exposed.
      config.db;
      import whole from "virtual:inlay-config/server";
      export const host: string = whole.db.host;
      // @ts-expect-error It is text.
      export const wrong: number = whole.db.host;`,
  });
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  expect(node([tsc, "-p", app.dir])).toMatchObject({ status: 0, stdout: "" });
});

describe.skipIf(!executablePath).each(VITES)("Vite %s in Chromium", (version, vite) => {
  async function opened(name) {
    const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking"] });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 1200, height: 760 } });
    const shoot = (step) =>
      process.env.SCREENSHOTS &&
      page.screenshot({ path: join(process.env.SCREENSHOTS, `${version}-${name}-${step}.png`) });
    return { page, shoot };
  }

  test("the page follows an edit, keeps its config under the overlay, and is sent nothing private", async () => {
    const app = example();
    const { url } = await devServer(vite, app);
    const { page, shoot } = await opened("dev");
    const received = [];
    page.on("response", (response) => received.push(response.text().catch(() => "")));
    page.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => received.push(payload)));
    const titleBecomes = (title) => eventually(async () => expect(await page.textContent("h1")).toBe(title));
    const overlay = page.locator("vite-error-overlay");
    const overlayText = async () => overlay.locator(".window").textContent();
    const overlayClears = () => overlay.waitFor({ state: "detached" });
    const original = app.read("config/page.yaml");

    await page.goto(url);
    await eventually(async () => expect((await Promise.all(received)).join()).toContain('{"type":"connected"}'));
    await titleBecomes("Leaf & Kettle");
    await page.evaluate("window.sameLoad = true");
    await shoot("start");

    app.write({ "config/page.yaml": original.replace('"#2f6b4f"', "green") });
    expect(await overlayText()).toMatch(/config\/page\.yaml:3:9.*3 \| accent: green/s);
    await titleBecomes("Leaf & Kettle");
    await shoot("overlay");
    app.write({ "config/page.yaml": original });
    await overlayClears();

    const title = "</script><b>Tea</b>";
    app.write({ "config/page.yaml": original.replace("Leaf & Kettle", title) });
    await titleBecomes(title);
    expect(await page.textContent("aside")).toContain("March 31, 2030");
    await shoot("edited");

    for (const broken of [
      "db:\n  host: [PLANTED-list]",
      "db: { host: PLANTED-host }\nproducts: PLANTED",
      "db:\n  host: 'PLANTED",
    ]) {
      app.write({ "shop.config.local.yaml": broken });
      expect(await overlayText()).toMatch(/shop\.config\.local\.yaml:2.*2 \| /s);
      app.write({ "shop.config.local.yaml": "db:\n  host: PLANTED-other\n" });
      await overlayClears();
    }
    // Vite 5 cannot accept a virtual module, and reloads the page.
    expect(await page.evaluate("window.sameLoad === true")).toBe(!version.startsWith("5."));

    app.write({ "config/page.yaml": "title: [" });
    await overlayText();
    await page.reload();
    expect(await overlayText()).toContain("page.yaml:1");
    await titleBecomes(title);
    expect((await Promise.all(received)).join()).not.toContain("PLANTED");
  });

  test("a page that the server renders follows an edit of a value that is not exposed", async () => {
    const app = example();
    const [{ url }, { page, shoot }] = [await devServer(vite, app), await opened("server")];
    const connected = page.waitForEvent("console", (message) => message.text().includes("connected"));
    await Promise.all([page.goto(`${url}delivery`), connected]);
    expect(await page.textContent("p")).toContain("leaves Hamburg");
    app.write({ "shop.config.local.yaml": "warehouse: { city: Trieste }" });
    await eventually(async () => expect(await page.textContent("p")).toContain("leaves Trieste"));
    await shoot("edited");
  });

  test.each(["/shop/", "./"])(
    "one build under the base %s shows the values of each deployment's script, in a worker too",
    async (base) => {
      const app = example();
      app.write({
        "src/worker.mts": 'import config from "virtual:inlay-config"; postMessage(config.page.title);',
        "src/main.mts": `${app.read("src/main.mts")}\nnew Worker(new URL("./worker.mts", import.meta.url), { type: "module" }).onmessage = ({ data }) => { Object(window).fromWorker = data };`,
      });
      const config = { root: app.dir, base, logLevel: "silent", css: { postcss: {} } };
      await vite.build(config);
      expect(
        readdirSync(app.path("dist/assets")).filter((file) => app.read(`dist/assets/${file}`).includes("Kettle")),
      ).toEqual([]);
      const server = await vite.preview({ ...config, base: "/shop/", preview: { host: "127.0.0.1", port: 0 } });
      onTestFinished(() => server.close());
      const { page, shoot } = await opened("built");
      const url = `http://127.0.0.1:${server.httpServer.address().port}/shop/`;
      for (const [step, title, accent] of [
        ["first", "Thé </script> & Co", "#8a3b2f"],
        ["second", "Northern Leaf", "#27496d"],
      ]) {
        const { stdout } = app.inlay(["print", "--exposed", "--format", "script", "--schema", "schema.mts"], {
          SHOP_PAGE_TITLE: title,
          SHOP_PAGE_ACCENT: accent,
        });
        expect(stdout).not.toContain("PLANTED");
        app.write({ "dist/config.js": stdout });
        await page.goto(url);
        expect([await page.textContent("h1"), await page.textContent("aside")]).toEqual([
          title,
          expect.stringContaining("March 31, 2030"),
        ]);
        await eventually(async () => expect(await page.evaluate("window.fromWorker")).toBe(title));
        await shoot(step);
      }
      app.remove("dist/config.js");
      const named = page.waitForEvent("pageerror", ({ message }) => message.includes("config.js is missing"));
      await Promise.all([page.goto(url), named]);
    },
  );
});
