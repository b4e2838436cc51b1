import { expect, test } from "vitest";
import { project } from "../../support/project.mjs";
import { watching } from "../../support/watching.mjs";

test("only changed files are parsed or run again", async () => {
  const parsed = [];
  const parse = (text) => parsed.push(text) && text;
  const app = project({
    "app.config.yaml": "all: { $file: { glob: '*.{x,cjs}' } }",
    "a.x": "a",
    "b.x": "b",
    "c.cjs": "module.exports = Math.random()",
  });
  const { watcher, becomes } = await watching(app, { formats: { ".x": { parse } } });
  const random = watcher.config.all[2];
  app.write({ "b.x": "B" });
  await becomes({ all: ["a", "B", random] });
  await watcher.reload();
  expect(parsed).toEqual(["a", "b", "B"]);
});

test.runIf(process.platform === "linux")("node_modules is not watched, even under a glob", () => {
  const program = `
    import { readdirSync, readFileSync, statSync } from "node:fs";
    import { watchConfig } from "inlay-config";
    const watcher = await watchConfig({ name: "app" });
    const info = readdirSync("/proc/self/fdinfo").map((fd) => { try { return readFileSync("/proc/self/fdinfo/" + fd, "utf8"); } catch { return ""; } }).join();
    console.log(["conf", "node_modules", "node_modules/x"].map((folder) => info.includes(" ino:" + statSync(folder).ino.toString(16) + " ")).join());
    await watcher.close();`;
  const app = project({
    "app.config.yaml": "$file: { glob: '**/*.yaml' }",
    "conf/a.yaml": "1",
    "node_modules/x/b.yaml": "2",
    "main.mjs": program,
  });
  expect(app.installed().node(["main.mjs"]).stdout).toBe("true,false,false\n");
});

test.each([
  ["yaml", "n: N\npad: PAD"],
  ["cjs", 'module.exports = { n: N, pad: "PAD" }'],
  ["ts", 'export default { n: N as number, pad: "PAD" }'],
])("1,000 reloads of a %s config leave memory and handles flat", (extension, template) => {
  // Each version is 20 kB, so keeping them would cost 20 MB.
  const program = `
    import { writeFileSync } from "node:fs";
    import { watchConfig } from "inlay-config";
    const write = (n) => writeFileSync("app.config.${extension}", ${JSON.stringify(template)}.replace("N", n).replace("PAD", ("x" + n).padEnd(20000, "x")));
    write(0);
    const watcher = await watchConfig({ name: "app" });
    const after = async (from, to) => {
      for (let n = from; n <= to; n++) { write(n); await watcher.reload(); }
      // The events of the last writes are still being served, by timers that come and go. Only what stays is counted.
      const counts = [];
      for (let quiet = 0; quiet < 20; quiet = counts.at(-1) === Math.min(...counts) ? quiet + 1 : 0) {
        await new Promise((resolve) => setTimeout(resolve, 25));
        counts.push(process.getActiveResourcesInfo().length);
      }
      // The second form also empties V8's cache of compiled source.
      gc(); gc({ type: "major", execution: "sync", flavor: "last-resort" });
      return { heap: process.memoryUsage().heapUsed, handles: counts.at(-1) };
    };
    const [early, late] = [await after(1, 100), await after(101, 1100)];
    console.log(JSON.stringify({ n: watcher.config.n, heap: late.heap - early.heap, handles: late.handles - early.handles }));
    await watcher.close();`;
  const growth = JSON.parse(project({ "main.mjs": program }).installed().node(["--expose-gc", "main.mjs"]).stdout);
  expect(growth).toMatchObject({ n: 1100, handles: 0 });
  expect(growth.heap).toBeLessThan(4_000_000);
});
