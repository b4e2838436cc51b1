// Each case goes through a real `git commit`, with `inlay scan --staged` as its hook.
import { spawnSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { repository } from "../support/git.mjs";
import { BARE_ENV, CLI, optionsModule, project, service } from "../support/project.mjs";
import { HAS_SOPS, withKey } from "../support/sops.mjs";

const SECRET = "PLANTED-9f3k-Zq8w";
const ENTRIES = "port: v.optional(v.number()), url: v.optional(v.string()), password: v.optional(v.string())";
const OVERLAY = "app.config.production.yaml";

/** Makes a repository of a project, and gives a function that commits some more files. */
function withHook(app, flags = "--offline") {
  app.write({ ".gitignore": "node_modules\n.env\n" });
  const git = repository(app);
  app.write({ ".git/hooks/pre-commit": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" scan --staged ${flags}\n` });
  chmodSync(app.path(".git/hooks/pre-commit"), 0o755);
  const commit = (files, cwd = app.dir) => {
    app.write(files);
    const env = { ...BARE_ENV, GIT_AUTHOR_NAME: "test", GIT_COMMITTER_NAME: "test", EMAIL: "test@example.invalid" };
    const run = (...args) => spawnSync("git", args, { cwd, env, encoding: "utf8" });
    run("add", "--force", "--", ...Object.keys(files).map(app.path));
    const { status, stderr } = run("commit", "--quiet", "--message=more");
    expect(stderr).not.toContain("PLANTED");
    return { status, stderr };
  };
  return { git, commit };
}

const shop = (files) => service(ENTRIES, { "app.config.yaml": "port: 1\n", ...files }, "dotenv: true, sops: true");
const blocked = (text) => ({ status: 1, stderr: expect.stringContaining(text) });

describe.runIf(process.platform !== "win32")("a commit hook", () => {
  test.each([
    [".env", `APP_PASSWORD=${SECRET}\n`, ".env:1: password"],
    [".env", "\nOTHER_TOKEN=k9!x\n", ".env:2: OTHER_TOKEN"],
    [".env.staging.local", `APP_PASSWORD=${SECRET}\n`, ".env.staging.local:1"],
    ["app.config.local.yaml", `password: ${SECRET}\n`, "app.config.local.yaml:1: password"],
    [OVERLAY, `port: 2\npassword: ${SECRET}\n`, `${OVERLAY}:2: password`],
    [OVERLAY, `url: postgres://app:${SECRET}@db/shop\n`, `${OVERLAY}:1: url`],
    [OVERLAY, `password: \${DB_PASSWORD:-${SECRET}}\n`, `${OVERLAY}:1: password`],
    [OVERLAY, `pasword: ${SECRET}\n`, `${OVERLAY}:1: pasword`],
    [OVERLAY, "password: [\n", "it does not parse"],
  ])("stops %s with %j", (file, text, message) => {
    expect(withHook(shop()).commit({ [file]: text })).toMatchObject(blocked(message));
  });

  test.each([
    [OVERLAY, "password: ${DB_PASSWORD}\n"],
    [OVERLAY, "password: changeme\n"],
    [".env.example", "APP_PASSWORD=your-own-password\n"],
  ])("lets %s with %j through", (file, text) => {
    expect(withHook(shop()).commit({ [file]: text }).status).toBe(0);
  });

  test("goes by the staged text, though the working tree is clean again", () => {
    const app = shop({ [OVERLAY]: "port: 2\n" });
    const { git } = withHook(app);
    app.write({ [OVERLAY]: `password: ${SECRET}\n` });
    git("add", OVERLAY);
    app.write({ [OVERLAY]: "port: 2\n" });
    expect(app.inlay(["scan", "--staged"]).stdout).toContain(`${OVERLAY}:1: password`);
  });

  test("lets a value through that HEAD has in that file, also under a new name, and in no other file", () => {
    const app = shop({ [OVERLAY]: `password: ${SECRET}\n`, "old.js": `use("${SECRET}");\n` });
    const { git, commit } = withHook(app);
    git("mv", "old.js", "renamed.js");
    expect(commit({ [OVERLAY]: `port: 3\npassword: ${SECRET}\n` }).status).toBe(0);
    expect(commit({ "new.js": `// new\nlogIn("${SECRET}");\n` })).toMatchObject(blocked("new.js:2: password"));
  });

  test("finds a file by its path from --cwd in a linked worktree", () => {
    const app = project({
      "svc/package.json": { inlay: { schema: "./options.mjs" } },
      "svc/options.mjs": optionsModule(ENTRIES),
      "svc/app.config.yaml": `password: ${SECRET}\n`,
    }).installed();
    const { git, commit } = withHook(app, "--cwd svc leak.js");
    git("worktree", "add", "--quiet", "linked");
    expect(commit({ "linked/svc/leak.js": SECRET }, app.path("linked"))).toMatchObject(blocked("leak.js:1: password"));
  });

  test("with --workspaces, knows the secrets of every package", () => {
    const packages = ["a", "b"].flatMap((name) => [
      [`${name}/package.json`, { inlay: { schema: "./options.mjs" } }],
      [`${name}/options.mjs`, optionsModule(ENTRIES, "dotenv: true")],
      [`${name}/.env`, `APP_PASSWORD=${SECRET}-${name}\n`],
    ]);
    const app = project({ "package.json": { workspaces: ["a", "b"] }, ...Object.fromEntries(packages) }).installed();
    expect(withHook(app, "--workspaces").commit({ "a/leak.js": `${SECRET}-b` })).toMatchObject(
      blocked("a/leak.js:1: password"),
    );
  });

  describe.runIf(HAS_SOPS)("and SOPS", () => {
    function encrypted() {
      const app = shop();
      const keys = withKey(app);
      keys.encrypt(OVERLAY, `port: 2\npassword: ${SECRET}\n`, "--encrypted-regex", "^password$");
      const byHand = app.read(OVERLAY).replace("port: 2", "port: 3");
      const isAccepted = () => app.inlay(["check", "--profile", "production"], keys.env).status === 0;
      return { app, byHand, isAccepted, ...keys, ...withHook(app) };
    }

    test("stops a file that is staged decrypted", () => {
      const { commit, sops } = encrypted();
      expect(commit({ [OVERLAY]: sops("decrypt", OVERLAY) })).toMatchObject(
        blocked("was encrypted with SOPS, and now it is not"),
      );
    });

    test("stops a plain value that was edited by hand, which sops refuses, and diff and check say so too", () => {
      const { app, commit, byHand, isAccepted } = encrypted();
      expect([commit({ [OVERLAY]: byHand }), isAccepted()]).toMatchObject([
        blocked(`${OVERLAY}:1: this file was edited by hand`),
        false,
      ]);
      expect(app.inlay(["diff", "--from", "production@HEAD", "--to", "production", "--offline"]).stdout).toContain(
        "edited by hand",
      );
      expect(app.inlay(["check", "--profile", "production", "--offline"]).stdout).toContain(`the MAC of ${OVERLAY}`);
    });

    test("lets the same edit through under mac_only_encrypted, which sops accepts", () => {
      const app = shop({ ".sops.yaml": "creation_rules:\n  - mac_only_encrypted: true\n" });
      const { env, encrypt } = withKey(app);
      encrypt(OVERLAY, `port: 2\npassword: ${SECRET}\n`, "--encrypted-regex", "^password$");
      expect(withHook(app).commit({ [OVERLAY]: app.read(OVERLAY).replace("port: 2", "port: 3") }).status).toBe(0);
      expect(app.inlay(["check", "--profile", "production"], env).status).toBe(0);
    });

    test("lets an edit through that sops has made, and says that it could not verify the new MAC", () => {
      const { app, commit, sops } = encrypted();
      sops("set", OVERLAY, '["port"]', "3");
      expect(commit({ [OVERLAY]: app.read(OVERLAY) })).toMatchObject({
        status: 0,
        stderr: expect.stringContaining(`${OVERLAY} (it is encrypted, and only a key could verify its MAC)`),
      });
    });

    test("names another profile's encrypted secret as not searched for, also without --offline", () => {
      const { app, git } = encrypted();
      app.write({ "copy.yaml": `password: ${SECRET}` });
      git("add", "copy.yaml");
      expect(app.inlay(["scan", "--staged"]).stdout).toContain("password (not known in the profile production)");
    });
  });
});

test("a path that does not exist is a usage error, with --staged too", () => {
  const app = shop();
  repository(app);
  expect(app.inlay(["scan", "--staged", "nowhere.js"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot find"),
  });
});

test.runIf(process.platform !== "win32")("a loop of links is named, and the scan goes on", () => {
  const app = shop({ ".env": `APP_PASSWORD=${SECRET}`, "dist/z.js": SECRET });
  app.link("dist/a", "b");
  app.link("dist/b", "a");
  const { status, stdout } = app.inlay(["scan", "dist"]);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/dist\/z\.js:1: password\n.*dist\/a \(its symbolic links form a loop/s),
  ]);
});

test("a key whose secret is found is not also listed as not searched for", () => {
  const app = shop({ "app.config.yaml": "password: dev\n", ".env": `APP_PASSWORD=${SECRET}`, "leak.js": SECRET });
  expect(app.inlay(["scan", "leak.js"]).stdout).toBe("leak.js:1: password\n");
});

test("a short secret that is found under its variable's name is not also listed under its key", () => {
  const app = shop({ "app.config.yaml": "password: ${DB_PASSWORD}\n", ".gitignore": "node_modules\n" });
  const git = repository(app);
  app.write({ ".env": "DB_PASSWORD=k9!x" });
  git("add", ".env");
  expect(app.inlay(["scan", "--staged"]).stdout).toBe(".env:1: DB_PASSWORD\n");
});

test("--staged in another user's repository gives git's true reason", () => {
  const app = shop();
  repository(app);
  const asOther = { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1", GIT_CONFIG_NOSYSTEM: "1" };
  expect(app.inlay(["scan", "--staged"], asOther).stderr).toContain("dubious ownership");
});
