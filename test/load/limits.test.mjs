import { execFileSync } from "node:child_process";
import { truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { LOAD_PROGRAM, OVERSIZED } from "../support/oversized.mjs";
import { project, single } from "../support/project.mjs";

test.each(Object.entries(OVERSIZED))("%s is a limit issue, under a 512 MB heap", (_name, { files, limit, size }) => {
  const made = files();
  const app = project({ ...made, "main.cjs": LOAD_PROGRAM }).installed();
  const [file] = Object.keys(made);
  if (size) truncateSync(app.path(file), size);
  const { stdout, stderr } = app.node(["--max-old-space-size=512", "main.cjs", file]);
  expect(JSON.parse(stdout || JSON.stringify(stderr)).issues).toMatchObject([
    { code: "limit", message: expect.stringContaining(`limits.${limit}`) },
  ]);
});

test.each([
  ["fileBytes", 26],
  ["files", 3],
  ["includeDepth", 2],
  ["nesting", 4],
  ["values", 10],
])("limits.%s can be set, and %i is just enough", async (name, enough) => {
  const app = project({
    "a.json": '{"a": {"$file": "b.json"}}',
    "b.json": '[{"$file": "c.json"}]',
    "c.json": "[[1, 2]]",
  });
  expect(await app.config({ file: "a.json", limits: { [name]: enough } })).toEqual({ a: [[[1, 2]]] });
  expect((await app.issue({ file: "a.json", limits: { [name]: enough - 1 } })).message).toContain(`limits.${name}`);
});

test("no stack overflow reaches the user when the limit is lifted", async () => {
  const limits = { nesting: Number.POSITIVE_INFINITY };
  for (const extension of ["json", "yaml"]) {
    for (const depth of [3000, 100_000]) {
      const outcome = await single(extension, "[".repeat(depth) + "]".repeat(depth), { limits })
        .load()
        .catch((error) => error);
      expect(outcome.config ? "loaded" : outcome.issues?.[0].code).toMatch(/loaded|limit/);
    }
  }
});

test("a value that contains itself, from an option or a variable nested too deeply, is a limit issue", async () => {
  const defaults = {};
  defaults.self = defaults;
  expect((await project().issue({ defaults })).code).toBe("limit");
  expect((await project().issue({ defaults: { a: [] }, env: { APP_A: "[".repeat(100_000) } })).code).toBe("limit");
});

test.skipIf(process.platform === "win32")("a pipe or device is refused without blocking", async () => {
  const app = project({ "c.yaml": "a: { $file: /dev/zero }" });
  execFileSync("mkfifo", [app.path("app.config.yaml")]);
  for (const options of [{}, { file: "c.yaml" }])
    expect((await app.issue(options)).message).toContain("not a regular file");
});
