import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { load as parseYaml } from "js-yaml";
import { marked } from "marked";
import { describe, expect, test } from "vitest";
import { toolPath } from "./support/outside-tools.mjs";
import { CLI, project, ROOT } from "./support/project.mjs";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const SOPS = [toolPath("SOPS", "sops"), toolPath("AGE_KEYGEN", "age-keygen")];
const HELM = toolPath("HELM", "helm");
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");
const tokensOf = (page) => marked.lexer(textOf(page)).filter(({ type }) => type !== "space");
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

const NPX = `#!/bin/sh
case $1 in inlay) bin="${CLI}";; tsx) bin="${join(ROOT, "node_modules/tsx/dist/cli.mjs")}";; esac
shift
exec node "$bin" "$@"`;

function run(app, line) {
  const folders = [
    app.path("node_modules/.bin"),
    ...[process.execPath, ...SOPS, HELM].filter(Boolean).map(dirname),
    process.env.PATH,
  ];
  const git = { GIT_AUTHOR_NAME: "test", GIT_COMMITTER_NAME: "test", EMAIL: "test@example.com" };
  const env = { PATH: folders.join(delimiter), SOPS_DISABLE_VERSION_CHECK: "1", ...git };
  const { stdout, stderr } = spawnSync("sh", ["-c", line], { cwd: app.dir, env, encoding: "utf8" });
  return (stdout + stderr).replaceAll(app.dir, "/repo");
}

describe.each(PAGES)("%s", (page) => {
  const tokens = tokensOf(page);
  const nameAbove = (index) => /^`(\S+)`:$/.exec(tokens[index - 1].text)?.[1];
  const copies = [...tokens.keys()].filter((index) => index > 0 && nameAbove(index)?.startsWith("config-examples/"));
  const lacksSops = !SOPS.every(Boolean) && /^\$ sops/m.test(textOf(page));
  // The example workspace has a chart, which a check of the workspace renders.
  const lacksHelm = !HELM && /^\$ .*(?:helm |config-examples\/workspace)/m.test(textOf(page));
  const canRun = process.platform !== "win32" && !lacksSops && !lacksHelm;

  if (copies.length > 0)
    test("quotes the examples as they are", () => {
      for (const index of copies) expect(tokens[index].text).toBe(textOf(nameAbove(index)).trim());
    });

  test.runIf(canRun && tokens.some(({ lang }) => lang === "console"))("shows what its examples print", () => {
    const app = project({ "node_modules/.bin/npx": NPX }).installed("zod", "arktype", "devalue");
    chmodSync(app.path("node_modules/.bin/npx"), 0o755);
    const programs = new Set();
    for (const [index, { type, lang, text }] of tokens.entries()) {
      if (type !== "code" || lang === "sh" || copies.includes(index)) continue;
      if (lang === "console") {
        for (const session of text.split(/^\$ /m).slice(1)) {
          const [line, ...shown] = session.split("\n");
          expect(run(app, line).trim(), line).toBe(shown.join("\n").trim());
          for (const name of programs)
            if (line.includes(name) || /\.config\.|^(?:schema|options)\./.test(name)) programs.delete(name);
        }
        continue;
      }
      // .ci/toolchains checks these recipes' types, and layers/leases.test.mjs runs the one for Vault.
      if (/ResolverObject/.test(text)) continue;
      const name = nameAbove(index) ?? expect.unreachable(`no file name above: ${text}`);
      app.write({ [name]: `${text}\n` });
      if (lang === "yaml") parseYaml(text);
      if (lang === "js" || lang === "ts") programs.add(name);
    }
    expect([...programs], "programs that no command runs").toEqual([]);
  });

  test("links only to what exists", () => {
    const links = [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]+))?\)/g)];
    const broken = links.filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(ROOT, target))) return true;
      return anchor && !tokensOf(target).some(({ type, text }) => type === "heading" && anchorOf(text) === anchor);
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
