import { cpSync, rmSync } from "node:fs";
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
      config.db;`,
  });
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  expect(node([tsc, "-p", app.dir])).toMatchObject({ status: 0, stdout: "" });
});

describe.skipIf(!executablePath).each(VITES)("Vite %s in Chromium", (version, vite) => {
  test("the page follows an edit, keeps its config under the overlay, and is sent nothing private", async () => {
    const app = example();
    const { url } = await devServer(vite, app);
    const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking"] });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 1200, height: 760 } });
    const received = [];
    page.on("response", (response) => received.push(response.text().catch(() => "")));
    page.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => received.push(payload)));
    const shoot = (name) =>
      process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${version}-${name}.png`) });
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
});
