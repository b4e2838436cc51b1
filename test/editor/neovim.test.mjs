// The few lines that the docs give for Neovim, in a real one.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { toolPath } from "../support/outside-tools.mjs";
import { CLI, project, ROOT } from "../support/project.mjs";

const NVIM = toolPath("NVIM", "nvim");

const DRIVE = `
vim.cmd("filetype on")
vim.cmd.edit("db.yaml")
local function wait(test) assert(vim.wait(30000, test, 20), "timed out") end
wait(function() local client = vim.lsp.get_clients({ bufnr = 0 })[1] return client and client.initialized end)
local function ask(method, line, character)
  local position = { line = line, character = character }
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = position, range = { start = position, ["end"] = { line = 9, character = 0 } }, context = { diagnostics = {} } }
  return vim.lsp.get_clients({ bufnr = 0 })[1]:request_sync("textDocument/" .. method, params, 30000, 0).result
end
local seen = { hover = ask("hover", 0, 1).contents.value, hint = ask("inlayHint", 0, 0)[1].label, references = #ask("references", 0, 1) }
vim.api.nvim_buf_set_lines(0, 0, -1, false, { '{ host: "😀", prot: 1 }' })
wait(function() return #vim.diagnostic.get(0) > 0 end)
local found = vim.diagnostic.get(0)[1]
seen.marked = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})[1]
vim.lsp.util.apply_workspace_edit(ask("codeAction", 0, 0)[1].edit, "utf-16")
seen.fixed = vim.api.nvim_get_current_line()
vim.api.nvim_buf_set_lines(0, 0, -1, false, { "host: x", "po" })
seen.completion = vim.iter(ask("completion", 1, 2)):map(function(one) return one.label end):totable()
vim.fn.writefile({ "db: { port: many }" }, "app.config.production.yaml")
vim.cmd("edit!")
wait(function() return vim.iter(vim.diagnostic.get()):any(function(one) return one.message:find("with production") end) end)
io.stdout:write(vim.json.encode(seen))`;

test.runIf(NVIM)("Neovim gets diagnostics, hover, hints, references, completion and a quick fix", () => {
  const [, setup] = /^```lua\n(.*?)^```/ms.exec(readFileSync(join(ROOT, "docs/editor-support.md"), "utf8"));
  const app = project({
    "package.json": { inlay: { schema: "./o.mjs" } },
    "o.mjs":
      'import * as v from "valibot"; export default { name: "app", schema: v.object({ db: v.object({ host: v.string(), port: v.optional(v.number()) }) }) }',
    ...{
      "app.config.yaml": "db: { $file: db.yaml }",
      "db.yaml": "host: localhost\n",
      "app.config.production.yaml": "db: { host: db }",
      "drive.lua": setup + DRIVE,
    },
  }).installed();
  app.link("node_modules/.bin/inlay", CLI);
  spawnSync("chmod", ["+x", CLI]);
  const env = { PATH: process.env.PATH, HOME: app.path("home"), npm_config_update_notifier: "false" };
  const { stdout, stderr } = spawnSync(NVIM, ["--clean", "--headless", "-n", "-i", "NONE", "-l", "drive.lua"], {
    cwd: app.dir,
    env,
    encoding: "utf8",
    timeout: 80_000,
  });
  expect(JSON.parse(stdout || "null"), stderr).toEqual({
    hover: expect.stringMatching(/production \| `"db"`/),
    hint: "overridden in production",
    references: 2,
    marked: "prot",
    fixed: '{ host: "😀", port: 1 }',
    completion: expect.arrayContaining(["port"]),
  });
});
