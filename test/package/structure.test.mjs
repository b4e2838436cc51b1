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
  const order = [...table.matchAll(/^\| `([\w/-]+)`/gm)].map(([, folder]) => folder);
  const rank = (file) =>
    file.includes("/") ? order.findIndex((one) => file.startsWith(`${one}/`)) : order.indexOf("load");
  expect(files.filter((file) => rank(file) === -1)).toEqual([]);
  const upwards = files.flatMap((file) =>
    importsOf(file).flatMap((other) => (rank(other) > rank(file) ? `${file} > ${other}` : [])),
  );
  expect(upwards).toEqual([]);
});

test.each(["etcd", "cosmiconfig"])("the %s entry stands on the public API", (folder) => {
  const own = files.filter((file) => file.startsWith(`integrations/${folder}/`));
  expect(own).not.toEqual([]);
  const isAllowed = (file) => own.includes(file) || file === "index.ts" || file === "model/value.ts";
  expect(own.flatMap(importsOf).filter((file) => !isAllowed(file))).toEqual([]);
});

test("tools reach the loader only through the inspection, the public API and the plain nouns of the model", () => {
  const tools = files.filter((file) => /^(?:cli|editor|deployment|git|integrations\/vite)\//.test(file));
  const isAllowed = (file) =>
    tools.includes(file) || /^(?:(?:inspection\/)?index|model\/(?:issues\/)?[\w-]+)\.ts$/.test(file);
  const strays = tools.flatMap((file) =>
    importsOf(file).flatMap((other) => (isAllowed(other) ? [] : `${file} > ${other}`)),
  );
  expect(strays).toEqual([]);
});

test("the inspection's interface stays small", () => {
  const text = readFileSync(join(ROOT, "src/inspection/index.ts"), "utf8");
  const names = [...text.matchAll(/^export \{([^}]*)\}/gm)].flatMap(([, list]) =>
    list.split(",").map((name) => name.trim()),
  );
  const values = names.filter((name) => name !== "" && !name.startsWith("type "));
  expect(values).toContain("Inspection");
  expect(values.length).toBeLessThanOrEqual(25);
});

test("whole features are loaded late, in one idiom, and nothing else is", () => {
  const lines = files.flatMap(
    (file) => readFileSync(join(ROOT, "src", file), "utf8").match(/^(?! \*).*[ (]require\(".*/gm) ?? [],
  );
  const others = lines.filter((line) => !/\(\): typeof import\("[^"]+"\) => require\(/.test(line));
  expect(lines.length).toBeLessThanOrEqual(35);
  expect(others.map((line) => /require\("(.*?)"/.exec(line)[1]).sort()).toEqual(["cosmiconfig/dist/ExplorerSync.js"]);
});

test("only the declarations that an entry reaches are shipped", () => {
  const shipped = readdirSync(join(ROOT, "dist/types"), { recursive: true }).filter((file) => file.endsWith(".d.ts"));
  expect(shipped).toContain("index.d.ts");
  expect(shipped.filter((file) => /^(?:cli|resolve)/.test(file))).toEqual([]);
});
