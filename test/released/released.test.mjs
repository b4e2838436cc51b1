import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project, ROOT } from "../support/project.mjs";

// Each recorded.json is what program.mjs printed under that commit. It is never recorded again: it is the promise.
test.each([
  ["first", "b565dde"],
  ["second", "4ae285d"],
  ["third", "7ff032f"],
  ["fourth", "dcc6fce"],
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

test.each(["first", "second", "third", "fourth"])(
  "a program of the %s release compiles strictly, against that release and this one",
  (release) => {
    const here = join(import.meta.dirname, release);
    const [now, then] = [project().installed("zod", "vite", "@types"), project().installed("zod", "vite", "@types")];
    then.remove("node_modules/inlay-config");
    execFileSync("tar", ["-xzf", join(here, "package.tgz")], { cwd: then.dir });
    renameSync(then.path("package"), then.path("node_modules/inlay-config"));
    for (const app of [then, now]) {
      cpSync(join(here, "types.mts"), app.path("types.mts"));
      const flags = "--strict --noEmit --skipLibCheck --module nodenext --target es2022 --types node".split(" ");
      expect(app.node([join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, "types.mts"])).toMatchObject({
        status: 0,
        stdout: "",
      });
    }
  },
);
