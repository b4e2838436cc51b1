import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

// recorded.json is what program.mjs printed under commit b565dde. It is never recorded again: it is the promise.
test("a program and config files of the first release give the results that they gave then", () => {
  const here = import.meta.dirname;
  const app = project().installed();
  cpSync(join(here, "tree"), app.dir, { recursive: true });
  cpSync(join(here, "tree/packages"), app.path("node_modules"), { recursive: true });
  for (const name of ["program.mjs", "options.mjs"]) cpSync(join(here, name), app.path(name));
  const { stdout, stderr } = app.node(["program.mjs"]);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync(join(here, "recorded.json"), "utf8")));
});
