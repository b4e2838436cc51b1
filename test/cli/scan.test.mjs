import { expect, test } from "vitest";
import { repository } from "../support/git.mjs";
import { project } from "../support/project.mjs";

const SECRET = `p@ss "w/é<rd> 4f9c'1e7a`;
const files = {
  "app.config.json": {
    db: { password: SECRET },
    devPassword: "postgres",
    pinToken: "1234",
    mail: { token: "orders@shop.example" },
  },
};
const scan = (app, ...args) => app.inlay(["scan", "--name", "app", ...args]);

test.each([
  ["as it is", SECRET],
  ["in JSON", JSON.stringify(SECRET)],
  [
    "in ASCII JSON",
    JSON.stringify(SECRET).replace(/[^ -~]|[<>]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`),
  ],
  ["in a source map", JSON.stringify(JSON.stringify(SECRET))],
  ["in a URL", encodeURIComponent(SECRET)],
  ["in a form", String(new URLSearchParams({ a: SECRET }))],
  ["in HTML", SECRET.replaceAll('"', "&quot;").replace("<", "&lt;").replace("'", "&#39;")],
  ...["", "u", "u:"].flatMap((start) =>
    ["base64", "base64url"].map((kind) => [
      `in ${kind} after "${start}"`,
      Buffer.from(`${start}${SECRET}!`).toString(kind),
    ]),
  ),
])("it finds a secret %s, and names the key", (_, text) => {
  const { status, stdout, stderr } = scan(project({ ...files, "dist/a/main.js": `postgres 1234\nx${text}x\n` }), ".");
  expect([status, stdout]).toEqual([
    1,
    "dist/a/main.js:2: db.password\nnot searched for:\n  devPassword (too ordinary)\n  pinToken (too short)\n",
  ]);
  expect(stderr).toContain("--allow-value db.password");
});

test("it finds a secret that lies across two chunks, once", () => {
  const app = project({ ...files, "big.txt": `${"x\n".repeat((1 << 20) - 5)}${SECRET}${"\ny".repeat(1 << 20)}` });
  expect(JSON.parse(scan(app, "big.txt", "--json").stdout).found).toEqual([
    { file: app.path("big.txt"), line: (1 << 20) - 4, key: "db.password" },
  ]);
});

test("an allowed value passes, and a path that is not there is no success", () => {
  const app = project({ ...files, "page.html": "mailto:orders@shop.example" });
  expect(
    [["page.html"], ["page.html", "--allow-value", "mail.token"], ["none"]].map((args) => scan(app, ...args).status),
  ).toEqual([1, 0, 2]);
});

test("--staged reads the index, not the working tree", () => {
  const app = project(files);
  const git = repository(app);
  app.write({ "staged.txt": SECRET, "unstaged.txt": SECRET, "app.config.local.json": files["app.config.json"] });
  git("add", "staged.txt", "app.config.local.json");
  app.write({ "staged.txt": "clean" });
  expect(scan(app, "--staged")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^app\.config\.local\.json:3: db\.password\n.*\nstaged\.txt:1: db\.password\nnot/),
  });
});

test("a named file that is the config's own is listed as not searched", () => {
  const app = project({ "app.config.yaml": "password: PLANTED-0123456789" });
  expect(app.inlay(["scan", "--name", "app", "app.config.yaml"]).stdout).toContain(
    "not searched:\n  app.config.yaml (it is one of the config's own files)",
  );
});
