import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

// Each recorded.json is what program.mjs printed under that commit. It is never recorded again: it is the promise.
test.each([
  ["first", "b565dde"],
  ["second", "4ae285d"],
  ["third", "7ff032f"],
])("a program and config files of the %s release, %s, give the results that they gave then", (release) => {
  const here = join(import.meta.dirname, release);
  const app = project().installed("zod", "arktype", "cosmiconfig", "vite");
  cpSync(join(here, "tree"), app.dir, { recursive: true });
  if (existsSync(app.path("packages/@acme")))
    cpSync(app.path("packages"), app.path("node_modules"), { recursive: true });
  for (const name of ["program.mjs", "options.mjs"]) cpSync(join(here, name), app.path(name));
  const { stdout, stderr } = app.node(["program.mjs"]);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync(join(here, "recorded.json"), "utf8")));
});
