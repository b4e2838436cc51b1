import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/project.mjs";

const files = readdirSync(join(ROOT, "src"), { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"));

/** Imports of every kind: of values, of types, and lazy ones. */
const importsOf = (file) =>
  [...readFileSync(join(ROOT, "src", file), "utf8").matchAll(/(?:from |require\(|import\()"(\.[^"]+)\.js"/g)].map(
    ([, path]) => `${posix.join(posix.dirname(file), path)}.ts`,
  );

test("no modules import each other in a circle", () => {
  const [done, circles] = [new Set(), []];
  const visit = (file, chain) => {
    if (chain.includes(file)) circles.push([...chain.slice(chain.indexOf(file)), file].join(" > "));
    else if (!done.has(file)) for (const other of new Set(importsOf(file))) visit(other, [...chain, file]);
    if (!chain.includes(file)) done.add(file);
  };
  for (const file of files) visit(file, []);
  expect(done.size).toBe(files.length);
  expect(circles).toEqual([]);
});

test("each folder imports only from those above it in the table of docs/architecture.md", () => {
  const table = readFileSync(join(ROOT, "docs/architecture.md"), "utf8").split("## Folders")[1].split("\n## ")[0];
  const order = [...table.matchAll(/^\| `([\w-]+)`/gm)].map(([, folder]) => folder);
  const rank = (file) => order.indexOf(file.includes("/") ? file.split("/")[0] : "load");
  expect(files.filter((file) => rank(file) === -1)).toEqual([]);
  const upwards = files.flatMap((file) =>
    importsOf(file).flatMap((other) => (rank(other) > rank(file) ? `${file} > ${other}` : [])),
  );
  expect(upwards).toEqual([]);
});

test.each(["vite", "etcd", "cosmiconfig"])("the %s entry stands on the public API", (folder) => {
  const own = files.filter((file) => file.startsWith(`integrations/${folder}/`));
  expect(own).not.toEqual([]);
  // The Vite plugin shares these two with the command line, so that both read a module and write a script in one way.
  const allowed = ["index.ts", ...(folder === "vite" ? ["load/options-module.ts", "report/script.ts"] : [])];
  expect(own.flatMap(importsOf).filter((file) => !own.includes(file) && !allowed.includes(file))).toEqual([]);
});

test("whole features are loaded late, in one idiom, and nothing else is", () => {
  const lines = files.flatMap(
    (file) => readFileSync(join(ROOT, "src", file), "utf8").match(/^(?! \*).*[ (]require\(".*/gm) ?? [],
  );
  const others = lines.filter((line) => !/\(\): typeof import\("[^"]+"\) => require\(/.test(line));
  expect(lines.length).toBeLessThanOrEqual(22);
  expect(others.map((line) => /require\("(.*?)"/.exec(line)[1]).sort()).toEqual(["cosmiconfig/dist/ExplorerSync.js"]);
});

test("only the declarations that an entry reaches are shipped", () => {
  const shipped = readdirSync(join(ROOT, "dist/types"), { recursive: true }).filter((file) => file.endsWith(".d.ts"));
  expect(shipped).toContain("index.d.ts");
  expect(shipped.filter((file) => /^(?:cli|resolve)/.test(file))).toEqual([]);
});
