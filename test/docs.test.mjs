import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { load as parseYaml } from "js-yaml";
import { marked } from "marked";
import { describe, expect, test } from "vitest";
import { CLI, project, ROOT } from "./support/project.mjs";

const PAGES = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");
const tokensOf = (page) => marked.lexer(textOf(page)).filter(({ type }) => type !== "space");
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

function run(app, line) {
  const words = line.split(" ");
  const start = words.findIndex((word) => !word.includes("="));
  const env = Object.fromEntries(words.slice(0, start).map((word) => word.split("=")));
  const [program, ...args] = words.slice(start);
  const bins = { inlay: CLI, tsx: join(ROOT, "node_modules/tsx/dist/cli.mjs") };
  const { stdout, stderr } = app.node(program === "npx" ? [bins[args[0]], ...args.slice(1)] : args, env);
  return (stdout + stderr).replaceAll("\\", "/");
}

describe.each(PAGES)("%s", (page) => {
  const tokens = tokensOf(page);

  test.runIf(tokens.some(({ lang }) => lang === "console"))("shows what its examples print", () => {
    const app = project().installed("zod", "arktype", "devalue");
    const programs = new Set();
    for (const [index, { type, lang, text }] of tokens.entries()) {
      if (type !== "code" || lang === "sh") continue;
      if (lang === "console") {
        for (const session of text.split(/^\$ /m).slice(1)) {
          const [line, ...shown] = session.split("\n");
          expect(run(app, line).trim(), line).toBe(shown.join("\n").trim());
          for (const name of programs)
            if (line.includes(name) || /\.config\.|^schema\./.test(name)) programs.delete(name);
        }
        continue;
      }
      // .ci/toolchains checks these against the clients' types.
      if (/@aws-sdk|node-vault/.test(text)) continue;
      const [, name] = /^`(\S+)`:$/.exec(tokens[index - 1].text) ?? expect.unreachable(`no file name above: ${text}`);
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
