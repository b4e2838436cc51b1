import { execFileSync } from "node:child_process";
import { dump } from "js-yaml";
import { describe, expect, test } from "vitest";
import { checkOn, lineOf, shop } from "../support/deployment.mjs";
import { repository } from "../support/git.mjs";
import { toolPath } from "../support/outside-tools.mjs";
import { project, service } from "../support/project.mjs";

const COMPOSE = toolPath("DOCKER_COMPOSE", "docker-compose");
const compose = (api, more) => dump({ services: { api: { image: "shop", ...api } }, ...more }, { lineWidth: -1 });
const PASSWORD = { environment: { APP_DB_PASSWORD: "x" } };

function checkFile(app, text, ...flags) {
  app.write({ "compose.yaml": text });
  return app.inlay(["check", "--deployment", "compose.yaml", ...flags]);
}

test.each([
  [{ APP_DB_PASSWORD: "${DB_PASSWORD}" }],
  [{ APP_DB_PASSWORD: "${DB_PASSWORD:?it is needed}" }],
  [{ APP_DB_PASSWORD: null }],
  [["APP_DB_PASSWORD"]],
  [["APP_DB_PASSWORD=a$B"]],
])("%j is supplied but unknown", (environment) => {
  expect(checkFile(shop(), compose({ environment }), "--strict")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("db.password (from the shell"),
  });
});

test("a bad value points at its line, in the Compose file or in an env_file", () => {
  const text = compose({ env_file: "api.env", environment: ["APP_PORT=${PORT:-many}"] });
  const { stderr } = checkFile(shop({ "api.env": "APP_DB_PASSWORD=x\nAPP_DB_POOL_SIZE=few\n" }), text);
  expect(stderr).toContain(`compose.yaml:${lineOf(text, "APP_PORT")}:`);
  expect(stderr).toContain("api.env:2:18");
});

test("an env_file that is missing is an error, and one that git ignores is not read but doubted", () => {
  const app = shop({ ".gitignore": "node_modules\nlive.env\n", "live.env": "APP_PORT=many" });
  repository(app);
  expect(checkFile(app, compose({ ...PASSWORD, env_file: ["gone.env"] })).stderr).toContain(
    "cannot find the env_file gone.env",
  );
  expect(checkFile(app, compose({ ...PASSWORD, env_file: [{ path: "gone.env", required: false }] })).status).toBe(0);
  const statuses = [[], ["--strict"]].map(
    (flags) => checkFile(app, compose({ env_file: "live.env" }), ...flags).status,
  );
  expect(statuses).toEqual([0, 1]);
});

test.each([
  ["extends", compose({ extends: { file: "base.yaml", service: "api" } })],
  ["include", compose({}, { include: ["other.yaml"] })],
  ["an override", "services:\n  api:\n    environment: !override\n      A: b\n"],
])("for %s it says to pipe docker compose config", (_, text) => {
  expect(checkFile(shop(), text)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("docker compose config |"),
  });
});

const MOUNTING = {
  "a secret": [
    { secrets: ["db"], environment: { APP_DB_PASSWORD_FILE: "/run/secrets/db", CONFIG: "app.config.yaml" } },
    { secrets: { db: { file: "./db.txt" } } },
    0,
  ],
  "an external secret": [
    {
      secrets: [{ source: "db", target: "p" }],
      environment: { APP_DB_PASSWORD_FILE: "/run/secrets/p", CONFIG: "app.config.yaml" },
    },
    { secrets: { db: { external: true } } },
    0,
  ],
  "a config": [
    { configs: ["c.yaml"], environment: { CONFIG: "/c.yaml" } },
    { configs: { "c.yaml": { file: "./conf/good.yaml" } } },
    0,
  ],
  "a config's content": [
    { configs: [{ source: "c", target: "/etc/c.yaml" }], environment: { CONFIG: "/etc/c.yaml" } },
    { configs: { c: { content: "port: many\n" } } },
    1,
  ],
  "a bound file": [{ volumes: ["./conf/good.yaml:/etc/c.yaml:ro"], environment: { CONFIG: "/etc/c.yaml" } }, {}, 0],
  "a bound folder": [
    { volumes: [{ type: "bind", source: "./conf", target: "/conf" }], environment: { CONFIG: "/conf/good.yaml" } },
    {},
    0,
  ],
  "a file that a bound folder lacks": [
    { volumes: ["./conf:/conf"], environment: { CONFIG: "/conf/gone.yaml" } },
    {},
    1,
  ],
};
const mountingShop = () =>
  shop({ "db.txt": "PLANTED-1\n", "conf/good.yaml": "db: { password: x }\n" }, "file: process.env.CONFIG");

test.each(Object.entries(MOUNTING))("%s is seen at its path", (_, [api, more, status]) => {
  expect(checkFile(mountingShop(), compose(api, more), "--strict").status).toBe(status);
});

describe.runIf(COMPOSE)("beside the real docker compose config", () => {
  const rendered = (app, ...flags) =>
    execFileSync(COMPOSE, ["--project-name", "shop", "config", ...flags], {
      cwd: app.dir,
      env: { HOME: app.dir },
      encoding: "utf8",
      stdio: "pipe",
    });

  test.each(Object.entries(MOUNTING))("%s has the same verdict", (_, [api, more, status]) => {
    const app = mountingShop();
    app.write({ "compose.yaml": compose(api, more) });
    expect(checkOn(app, rendered(app), "--strict").status).toBe(status);
  });

  test("every variable has the value that Compose gives it", () => {
    const lines = [
      "plain=a b",
      "hash=a#b",
      "comment=a # b",
      "single='$x # y'",
      'double="a\\nb \\"c\\""',
      "earlier=${APP_PLAIN}!",
      "fallback=${NO:-d}",
      "colon: c",
    ];
    const environment = {
      APP_DOLLAR: "a$$b",
      APP_NESTED: "${NO:-${NONE-x}y}",
      APP_NUMBER: 1.5,
      APP_TRUTH: true,
      APP_HASH: "wins",
    };
    const keys = [...lines.map((line) => /^\w+/.exec(line)[0]), "dollar", "nested", "number", "truth"];
    const file = lines.map((line) => line.replace(/^\w+/, (name) => `APP_${name.toUpperCase()}`)).join("\n");
    const app = service(keys.map((key) => `${key}: v.literal(-1)`).join(), {
      "api.env": file,
      "compose.yaml": compose({ env_file: "api.env", environment }),
    });
    const valuesIn = ({ issues }) =>
      Object.fromEntries(
        issues.map(({ path, message }) => [`APP_${path[0].toUpperCase()}`, JSON.parse(/got (".*")/.exec(message)[1])]),
      );

    const theirs = JSON.parse(rendered(app, "--format", "json")).services.api.environment;
    const expected = Object.fromEntries(
      Object.entries(theirs).map(([name, text]) => [name, text.replaceAll("$$", "$")]),
    );
    expect(valuesIn(JSON.parse(app.inlay(["check", "--deployment", "compose.yaml", "--json"]).stdout))).toEqual(
      expected,
    );
    expect(valuesIn(checkOn(app, rendered(app)).report())).toEqual(expected);
  });
});

test.runIf(process.platform !== "win32")("a bind mount is read if its path leads into the repository by a link", () => {
  const app = shop({ "conf/app.yaml": "port: many\n" }, "file: process.env.CONFIG_FILE");
  const links = project();
  links.link("repo", app.dir);
  const api = {
    environment: ["CONFIG_FILE=/c/app.yaml", "APP_DB_PASSWORD"],
    volumes: [`${links.path("repo/conf")}:/c`],
  };
  expect(checkOn(app, JSON.stringify({ services: { api } }))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("conf/app.yaml:1:7"),
  });
});
