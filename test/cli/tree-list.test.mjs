import { expect, test } from "vitest";
import { repository } from "../support/git.mjs";
import { optionsModule, project } from "../support/project.mjs";

function monorepo(more = {}) {
  const app = project({
    ".gitignore": "node_modules\n.env\n",
    "api/package.json": { inlay: { schema: "./options.mjs" } },
    "api/options.mjs": optionsModule("db: v.object({ password: v.string() })", "dotenv: true"),
    "api/app.config.yaml": "db: { $file: { path: ../shared/db.yaml, overlays: true } }",
    "api/app.config.local.yaml": "{}",
    "api/.env": "A=1",
    "api/.env.production": "A=1",
    "shared/db.yaml": "{}",
    "shared/db.production.yaml": "password: ${vault:db}",
    ...more,
  }).installed();
  repository(app);
  app.write({
    "api/options.mjs": app
      .read("api/options.mjs")
      .replace("dotenv:", "resolvers: { vault: () => process.exit(9) }, dotenv:"),
  });
  return { app, list: (...flags) => app.inlay(["tree", "--list", "--cwd", "api", ...flags]) };
}

test("lists what a load reads, from the root, with no local file and none that git ignores", () => {
  const { list } = monorepo();
  expect(list()).toEqual({ status: 0, stderr: "", stdout: "api/app.config.yaml\nshared/db.yaml\n" });
  expect(list("--each-profile").stdout).toBe(
    "api/.env.production\napi/app.config.yaml\nshared/db.production.yaml\nshared/db.yaml\n",
  );
});

test("lists every file that fits an include whose variable is not set, and says so", () => {
  const { stdout, stderr } = monorepo({
    "shared/db.yaml": '$file: "db-${REGION}.yaml"',
    "shared/db-eu.yaml": "{}",
  }).list();
  expect([stdout, stderr]).toEqual([
    expect.stringContaining("shared/db-eu.yaml"),
    expect.stringContaining("${REGION}"),
  ]);
});

test.runIf(process.platform !== "win32")("lists a link, and the file that it leads to", () => {
  const { app, list } = monorepo({ "shared/db.yaml": "$file: link.yaml", "real/db.yaml": "{}" });
  app.link("shared/link.yaml", "../real/db.yaml");
  expect(list().stdout).toBe("api/app.config.yaml\nreal/db.yaml\nshared/db.yaml\nshared/link.yaml\n");
});

test("prints no list if a file is missing, since that may hide others", () => {
  expect(monorepo({ "shared/db.yaml": "$file: gone.yaml" }).list()).toMatchObject({ status: 1, stdout: "" });
});

test("warns of an include that git ignores, since the image will lack it", () => {
  const files = { ".gitignore": "node_modules\n.env\nmade.yaml\n", "shared/made.yaml": "{}" };
  expect(monorepo({ ...files, "shared/db.yaml": "$file: made.yaml" }).list()).toEqual({
    status: 0,
    stdout: "api/app.config.yaml\nshared/db.yaml\n",
    stderr: "warning: git ignores shared/made.yaml, so it is not listed\n",
  });
});
