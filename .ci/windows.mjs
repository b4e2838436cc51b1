// A smoke test of the packed package with Windows' own Node, under Wine: node .ci/windows.mjs <node.exe>
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { tarballIn } from "./tarball.mjs";

const scratch = mkdtempSync(join(tmpdir(), "inlay-windows-"));
const env = {
  PATH: process.env.PATH,
  HOME: scratch,
  WINEPREFIX: join(scratch, "wine"),
  WINEDEBUG: "-all",
  WINEDLLOVERRIDES: "mscoree,mshtml=",
};
const app = join(env.WINEPREFIX, "drive_c/Program Files (x86)/Shop (prod)");

const FILES = {
  "package.json": '{ "private": true }',
  ".SHOPrc.yaml":
    "port: 80\r\nroutes: { $file: { glob: '${HERE}\\ROUTES\\*.yaml', as: map } }\r\nextra: { $file: extra.ts }\r\n",
  ".shoprc.Production.toml": "port = 443\r\n",
  "routes/cart.yaml": "path: /cart\r\n",
  "extra.ts":
    "export default ({ env }: { env: Record<string, string> }) => ({ hasPath: Boolean(env.PATH && env.path) });",
  "port.txt": "8080",
  "show.cmd": "@echo port=%SHOP_PORT% file=[%SHOP_PORT_FILE%] %1\r\n",
  "watch.cjs": `const onChange = ({ config }) => { console.log(config.routes.cart.path); process.exit(); };
    require("inlay-config").watchConfig({ name: "shop", onChange }).then(() => require("node:fs").writeFileSync("routes/cart.yaml", "path: /basket\\n"));`,
};

/** Node under Wine cannot write to a Unix pipe, so its output goes to a file. */
function node(args, variables) {
  const log = join(scratch, "output.txt");
  const output = openSync(log, "w");
  const HERE = "C:\\Program Files (x86)\\Shop (prod)";
  const options = {
    cwd: app,
    env: { ...env, HERE, ...variables },
    stdio: ["ignore", output, output],
    timeout: 120_000,
  };
  const { status } = spawnSync("wine", ["node.exe", ...args], options);
  return { status, text: readFileSync(log, "utf8").trim() };
}
const inlay = ([command, ...args], variables) =>
  node(["node_modules/inlay-config/dist/cli-main.js", command, "--name", "shop", ...args], variables);

const CHECKS = {
  "the search, an overlay and a glob in another case, and a module's variables"() {
    const { text } = inlay(["print", "--json", "--profile", "production"]);
    assert.equal(text[0], "{", text);
    assert.deepEqual(JSON.parse(text), { port: 443, routes: { cart: { path: "/cart" } }, extra: { hasPath: true } });
  },
  "run starts a .cmd file, and takes away Shop_Port_File"() {
    assert.deepEqual(inlay(["run", "--", "show", "one"], { Shop_Port_File: "port.txt" }), {
      status: 0,
      text: 'port=8080 file=[] "one"',
    });
  },
  "set keeps CRLF"() {
    assert.equal(inlay(["set", "port", "81"]).status, 0);
    assert.equal(readFileSync(join(app, ".SHOPrc.yaml"), "utf8"), FILES[".SHOPrc.yaml"].replace("80", "81"));
  },
  "a watcher sees an edit": () => assert.deepEqual(node(["watch.cjs"]), { status: 0, text: "/basket" }),
  "an error has its file and line"() {
    writeFileSync(join(app, "routes/cart.yaml"), "a: 1\r\na: 2\r\n");
    assert.match(inlay(["check"]).text, /routes\\cart\.yaml:2:1/i);
  },
};

try {
  execFileSync("wine", ["winecfg", "-v", "win10"], { env, stdio: "ignore" });
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(app, name)), { recursive: true });
    writeFileSync(join(app, name), text);
  }
  const tarball = tarballIn(scratch);
  execFileSync("npm", ["install", "--no-save", "--no-bin-links", tarball, "valibot"], { cwd: app });
  cpSync(process.argv[2], join(app, "node.exe"));
  for (const [name, check] of Object.entries(CHECKS)) {
    check();
    console.log(`ok: under Wine, ${name}`);
  }
} finally {
  spawnSync("wineserver", ["--kill"], { env });
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
