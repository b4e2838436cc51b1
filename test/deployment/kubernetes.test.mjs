import { describe, expect, test } from "vitest";
import {
  checkOn,
  configMap,
  deployment,
  env,
  lineOf,
  object,
  podSpec,
  secret,
  shop,
  stream,
} from "../support/deployment.mjs";
import { repository } from "../support/git.mjs";
import { inlayHere } from "../support/in-process.mjs";
import { project, service } from "../support/project.mjs";

const PASSWORD = { APP_DB_PASSWORD: "x" };
const good = (name) => deployment({ env: env(PASSWORD) }, {}, name);
const fromSecret = (key, more) => ({ secretKeyRef: { name: "db", key, ...more } });
const mounting = (volume, mount, variables = {}) =>
  deployment({ env: env(variables), volumeMounts: [{ name: "v", ...mount }] }, { volumes: [{ name: "v", ...volume }] });

test("a key that nothing supplies is an error, and a mistyped variable a warning at its line", () => {
  const text = stream(deployment({ env: env({ NODE_ENV: "production", APP_DB_POOL_SIZ: "5" }) }));
  expect(checkOn(shop(), text)).toMatchObject({
    status: 1,
    stdout: "failed: Deployment shop, container api, profile production: 1 problem\n",
    stderr: [
      "db.password: missing; set it in the config or with APP_DB_PASSWORD",
      "  Deployment shop, container api",
      "warning: APP_DB_POOL_SIZ sets no key; did you mean APP_DB_POOL_SIZE?",
      `  <stdin>:${lineOf(text, "APP_DB_POOL_SIZ") + 1}:22 (variable APP_DB_POOL_SIZ)\n`,
    ].join("\n"),
  });
});

test("a ${VAR} that nothing supplies is an error in the overlay of the deployment's NODE_ENV", () => {
  const app = shop({ "app.config.production.yaml": "title: ${TITLE}\n" });
  expect(checkOn(app, stream(good())).status).toBe(0);
  expect(checkOn(app, stream(deployment({ env: env({ ...PASSWORD, NODE_ENV: "production" }) }))).stderr).toContain(
    "the variable TITLE is not set",
  );
});

describe("the input", () => {
  const spec = podSpec({ env: env(PASSWORD) });

  test.each([
    ["a bare Pod", stream(object("Pod", "p", { spec }))],
    ["a CronJob", stream(object("CronJob", "c", { spec: { jobTemplate: { spec: { template: { spec } } } } }))],
    ["a workload of another kind", stream(object("Rollout", "r", { spec: { template: { spec } } }))],
    ["a List in JSON", JSON.stringify({ kind: "List", items: [configMap("a", {}), good()] })],
    ["documents that are empty, with CRLF", `---\n# Source: a\n---\n${stream(good())}...\n`.replaceAll("\n", "\r\n")],
  ])("may be %s", (_, text) => {
    expect(checkOn(shop(), text)).toMatchObject({ status: 0, stderr: "" });
  });

  test.each([
    ["", "no container and no variable"],
    [stream(configMap("a", {})), "has no container"],
    ["kind: Deployment\nmetadata:\n  name: {{ .Release.Name }}\n", "helm template"],
    ['kind: Pod\nmetadata:\n  name: "{{ .Values.name }}"\n', "helm template"],
    ["a: 1\n", "is not Kubernetes objects"],
    [`${stream(good())}---\nkind: [PLANTED\n`, /^error: <stdin>:\d+:\d+: [^P]*\n/],
    [`kind: ${"[".repeat(1000)}${"]".repeat(1000)}`, "levels of nesting"],
  ])("%#: that cannot be checked ends with 2", (text, message) => {
    const { status, stderr } = checkOn(shop(), text);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  test("that is empty does not pass because a list of variables stands beside it", () => {
    expect(checkOn(shop({ "image.env": "APP_DB_PASSWORD=x" }), "", "--deployment", "image.env").status).toBe(2);
  });
});

describe("the choice of a container", () => {
  const testPod = object(
    "Pod",
    "probe",
    { spec: podSpec({ name: "wget" }) },
    { annotations: { "helm.sh/hook": "test" } },
  );
  const withInit = deployment({ env: env(PASSWORD) }, { initContainers: [{ name: "migrate" }] });

  test("leaves out init containers and test pods, unless they are named", () => {
    const statusOf = (...flags) => checkOn(shop(), stream(withInit, testPod), ...flags).status;
    expect([statusOf(), statusOf("--container", "migrate"), statusOf("--container", "wget")]).toEqual([0, 1, 1]);
  });

  test("is listed if there are several, by the names that pick each", () => {
    const text = stream(good("a"), good("b"));
    for (const flags of [[], ["--container", "api"], ["--container", "apu"]])
      expect(checkOn(shop(), text, ...flags)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/\n {2}a\/api .*\n {2}b\/api /),
      });
    expect(checkOn(shop(), text, "--container", "b/api").stdout).toContain("ok: Deployment b, container api");
  });
});

describe("variables", () => {
  /** The title that a load gets, as the error of a schema that takes no title shows it. */
  async function titleUnder(...objects) {
    const app = service("title: v.literal(0)", { "k8s.yaml": stream(...objects) });
    const { stdout } = await inlayHere(app, ["check", "--deployment", "k8s.yaml", "--json"]);
    return JSON.parse(/got (".*")/.exec(JSON.parse(stdout).issues[0].message)[1]);
  }

  // What Kubernetes' own tests of its expansion expect, with their variables.
  const EARLIER = { VAR_A: "A", VAR_B: "B", VAR_C: "C", VAR_REF: "$$(VAR_A)", VAR_EMPTY: "" };
  test.each([
    ["$(VAR_A)-$(VAR_A)", "A-A"],
    ["$(VAR_A)_$(VAR_B)_$(VAR_C)", "A_B_C"],
    ["$$(VAR_B)_$(VAR_A)", "$(VAR_B)_A"],
    ["f000-$$VAR_A", "f000-$VAR_A"],
    ["foo\\$(VAR_C)bar", "foo\\Cbar"],
    ["$(VAR_A$(VAR_B))", "$(VAR_A$(VAR_B))"],
    ["$(VAR_A$(VAR_B)", "$(VAR_A$(VAR_B)"],
    ["%%$(VAR_REF)--$(VAR_REF)%%", "%%$(VAR_A)--$(VAR_A)%%"],
    ["foo$(VAR_EMPTY)bar", "foobar"],
    ["foo$(VAR_Awhoops!", "foo$(VAR_Awhoops!"],
    ["$?_boo_$!", "$?_boo_$!"],
    ["$(VAR_DNE)", "$(VAR_DNE)"],
    ["$$$$$$(BIG_MONEY)", "$$$(BIG_MONEY)"],
    ["$$$$$$$(VAR_A)", "$$$A"],
    ["$VAR_A)", "$VAR_A)"],
    ["${VAR_A}", "${VAR_A}"],
    ["$(VAR_B)_______$(A", "B_______$(A"],
    ["$(VAR_A)foobarzab$", "Afoobarzab$"],
    ["--$($($($($--", "--$($($($($--"],
    ["foo0--$($($($(", "foo0--$($($($("],
    ["$(foo$$var)", "$(foo$$var)"],
    ["$(LATER)", "$(LATER)"],
  ])("%s is %s", async (value, expected) => {
    expect(await titleUnder(deployment({ env: env({ ...EARLIER, APP_TITLE: value, LATER: "x" }) }))).toBe(expected);
  });

  test("a later envFrom wins, env wins over both, and a ConfigMap's value is not expanded", async () => {
    const maps = [configMap("a", { APP_TITLE: "a" }), configMap("b", { TITLE: "$(X)" })];
    const envFrom = [{ configMapRef: { name: "a" } }, { prefix: "APP_", configMapRef: { name: "b" } }];
    const optional = { configMapKeyRef: { name: "a", key: "none", optional: true } };
    expect(await titleUnder(...maps, deployment({ envFrom, env: env({ X: "x", APP_TITLE: optional }) }))).toBe("$(X)");
    expect(await titleUnder(...maps, deployment({ envFrom, env: env({ APP_TITLE: "<$(APP_TITLE)>" }) }))).toBe(
      "<$(X)>",
    );
  });

  test.each([
    ["a Secret that is not in the input", fromSecret("password"), []],
    ["a Secret of another namespace", fromSecret("password"), [object("Secret", "db", {}, { namespace: "other" })]],
    ["fieldRef", { fieldRef: { fieldPath: "metadata.name" } }, []],
    [
      "a SealedSecret",
      fromSecret("password"),
      [object("SealedSecret", "db", { spec: { encryptedData: { password: "AgB" } } })],
    ],
    [
      "an ExternalSecret",
      fromSecret("password"),
      [object("ExternalSecret", "x", { spec: { target: { name: "db" }, data: [{ secretKey: "password" }] } })],
    ],
  ])("a value from %s is listed as not checked, and passes --strict", (_, valueFrom, others) => {
    const { status, stdout } = checkOn(
      shop(),
      stream(deployment({ env: env({ APP_DB_PASSWORD: valueFrom }) }), ...others),
      "--strict",
    );
    expect([status, stdout]).toEqual([0, expect.stringMatching(/not checked:\n {2}db\.password \(from /)]);
  });

  test.each([
    ["Secret", secret("db", { password: "x" })],
    ["SealedSecret", object("SealedSecret", "db", { spec: { encryptedData: { password: "AgB" } } })],
  ])("a key that a %s of the input lacks is one error, since the pod would not start", (_, store) => {
    const text = stream(deployment({ env: env({ APP_DB_PASSWORD: fromSecret("pasword") }) }), store);
    expect(checkOn(shop(), text).report().issues).toMatchObject([
      { message: expect.stringContaining('has no key "pasword"'), origin: { line: lineOf(text, "pasword") } },
    ]);
  });

  test("a key that only a whole unknown Secret could give is listed with its name, and fails --strict", () => {
    const whole = (prefix) => stream(deployment({ envFrom: [{ prefix, secretRef: { name: "all" } }] }));
    expect(checkOn(shop(), whole())).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("db.password (it is missing, unless the Secret all gives it)"),
    });
    expect([checkOn(shop(), whole(), "--strict").status, checkOn(shop(), whole("OTHER_")).status]).toEqual([1, 1]);
  });

  test("a number without quotes is an error, since the cluster refuses it", () => {
    expect(checkOn(shop(), stream(deployment({ env: env({ ...PASSWORD, APP_PORT: 80 }) }))).stderr).toContain(
      "put it in quotes",
    );
  });

  test.each([
    ["yes", 1],
    ["Off", 1],
    ['"yes"', 0],
    ["'n'", 0],
    ["!!str on", 0],
    ["yEs", 0],
  ])("the value %s ends with %i, since the cluster reads the booleans of YAML 1.1", (written, status) => {
    const inEnv = stream(deployment({ env: env({ ...PASSWORD, APP_TITLE: "HERE" }) }));
    const taken = deployment({ env: env(PASSWORD), envFrom: [{ configMapRef: { name: "c" } }] });
    for (const text of [inEnv, stream(taken, configMap("c", { APP_TITLE: "HERE" }))])
      expect(checkOn(shop(), text.replace("HERE", written)).status).toBe(status);
  });

  test.each([
    ['APP_TITLE="shop"', "the quotes around APP_TITLE"],
    ["NODE_ENV=production # live", "a comment after NODE_ENV"],
  ])("the line %s is taken as it stands, with a warning", (line, warning) => {
    expect(checkOn(shop(), `APP_DB_PASSWORD\n${line}\n`, "--strict")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(warning),
    });
  });

  test("a manifest's variable wins over a line's, and a bare name is supplied but unknown", () => {
    const app = shop({ "image.env": "# the image\nAPP_PORT=many\nAPP_DB_PASSWORD\nNODE_ENV=production\n" });
    expect(app.inlay(["check", "--deployment", "image.env"]).stderr).toContain("image.env:2:10");
    const { status, stdout } = checkOn(
      app,
      stream(deployment({ env: env({ APP_PORT: "81" }) })),
      "--deployment",
      "image.env",
    );
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/profile production.*\nnot checked:\n {2}db\.password/),
    ]);
  });
});

describe("mounts", () => {
  const fromFile = "file: process.env.CONFIG_FILE, profile: false";
  const settings = configMap("settings", { "app.yaml": "db:\n  password: x\n  poolSize: many\n" });

  test.each([
    ["a whole ConfigMap", { configMap: { name: "settings" } }, { mountPath: "/etc/shop" }, "/etc/shop/app.yaml"],
    [
      "items",
      { configMap: { name: "settings", items: [{ key: "app.yaml", path: "a/b.yaml" }] } },
      { mountPath: "/etc/shop/" },
      "/etc/shop/a/b.yaml",
    ],
    ["subPath", { configMap: { name: "settings" } }, { mountPath: "/etc/c.yaml", subPath: "app.yaml" }, "/etc/c.yaml"],
    [
      "a projected volume",
      { projected: { sources: [{ configMap: { name: "settings" } }] } },
      { mountPath: "/p" },
      "/p/app.yaml",
    ],
  ])("a bad value in %s points at its line in the manifest", (_, volume, mount, path) => {
    const text = stream(mounting(volume, mount, { CONFIG_FILE: path }), settings);
    const app = shop({ "k8s.yaml": text }, fromFile);
    const { stdout } = app.inlay(["check", "--deployment", "k8s.yaml", "--format", "github"]);
    expect(stdout).toContain(`::error file=k8s.yaml,line=${lineOf(text, "many")},col=17,`);
  });

  test("secretsDir, _FILE and a glob see a mounted Secret", () => {
    const volume = { secret: { secretName: "db" } };
    const store = secret("db", { DB_PASSWORD: "PLANTED-1" });
    const check = (app, variables) =>
      checkOn(app, stream(mounting(volume, { mountPath: "/run/secrets" }, variables), store), "--strict");
    expect(check(shop({}, 'secretsDir: "/run/secrets"'))).toMatchObject({ status: 0, stderr: "" });
    expect(check(shop(), { APP_DB_PASSWORD_FILE: "/run/secrets/DB_PASSWORD" }).status).toBe(0);
    expect(check(shop(), { APP_DB_PASSWORD_FILE: "/run/secrets/other" }).stderr).toContain("cannot find");
    const globbing = service("all: v.pipe(v.array(v.string()), v.length(1))", {
      "app.config.yaml": 'all: { $file: { glob: "/run/secrets/*" } }',
    });
    expect(check(globbing).status).toBe(0);
  });

  test("a mount below workingDir lies over the repository's files, and without workingDir that is doubted", () => {
    const overlay = configMap("c", { "app.config.yaml": "port: many\n" });
    const pod = mounting(
      { configMap: { name: "c" } },
      { mountPath: "/app/app.config.yaml", subPath: "app.config.yaml" },
      PASSWORD,
    );
    expect(checkOn(shop(), stream(pod, overlay), "--strict")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("set workingDir"),
    });
    pod.spec.template.spec.containers[0].workingDir = "/app";
    expect(checkOn(shop(), stream(pod, overlay)).stderr).toContain('got "many"');
  });

  test.each([
    ["file", (path) => [shop({}, fromFile), { CONFIG_FILE: path }]],
    ["an include", (path) => [shop({ "app.config.yaml": `db: { $file: ${JSON.stringify(path)} }` }), {}]],
    ["_FILE", (path) => [shop(), { APP_DB_PASSWORD_FILE: path }]],
    ["secretsDir", (path) => [shop({}, `secretsDir: ${JSON.stringify(`${path}/..`)}`), {}]],
    ["filePath()", (path) => [service("cert: filePath()"), { APP_CERT: path }]],
  ])("a path outside the repository, by %s, is not read here; it is named, and fails --strict", (_, make) => {
    const [app, variables] = make(project({ "outside.yaml": "[not: yaml" }).path("outside.yaml"));
    const text = stream(deployment({ env: env(variables) }));
    expect(checkOn(app, text)).toMatchObject({
      status: 0,
      stderr: "",
      stdout: expect.stringContaining("it may be in the image"),
    });
    expect(checkOn(app, text, "--strict").status).toBe(1);
  });
});

test("no local file is read, nor a .env that git ignores, but one that is committed is", () => {
  const app = shop(
    {
      "app.config.local.yaml": "db: { password: x }",
      ".env": "APP_DB_PASSWORD=x",
      ".gitignore": "node_modules\n.env\n",
    },
    "dotenv: true",
  );
  repository(app);
  expect(checkOn(app, stream(deployment())).status).toBe(1);
  app.write({ ".gitignore": "node_modules\n" });
  expect(checkOn(app, stream(deployment())).status).toBe(0);
});

test("any other file that git ignores is read, and named, since the image may lack it", () => {
  const app = shop({ "app.config.qa.yaml": "db: { password: x }", ".gitignore": "node_modules\n*.qa.yaml\n" });
  repository(app);
  expect(checkOn(app, "NODE_ENV=qa")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("not checked:\n  app.config.qa.yaml (git ignores it"),
  });
});

test.each([
  ["process.loadEnvFile()", "APP_DB_PASSWORD=x", 1],
  ["process.loadEnvFile()", "UNUSED=x", 0],
  ['process.env.APP_DB_PASSWORD ??= "x"', "", 0],
])("under --strict, an options module that runs %s beside the .env %j ends with %i", (code, dotenv, status) => {
  const app = shop({ ".env": dotenv, "app.config.yaml": "db: { password: y }" });
  app.write({ "options.mjs": `${code};\n${app.read("options.mjs")}` });
  expect(checkOn(app, "A=1", "--strict")).toMatchObject({
    status,
    stdout: expect.stringContaining("set by the options module"),
  });
});

describe("a Secret's value", () => {
  const store = secret("db", {
    APP_PORT: "PLANTED-port",
    "more.yaml": "db:\n  poolSize: PLANTED-pool\n  PLANTED-key: [\n",
    "good.yaml": "db: { poolSize: PLANTED-size }",
  });
  const whole = [{ secretRef: { name: "db" } }];
  const included = (name) => ({ "app.config.yaml": `$file: /s/${name}` });
  const mounted = mounting({ secret: { secretName: "db" } }, { mountPath: "/s" }, PASSWORD);

  test.each([
    ["as a bad value", {}, deployment({ envFrom: whole })],
    ["through $(VAR)", {}, deployment({ env: env({ A: fromSecret("APP_PORT"), APP_PORT: "x$(A)" }) })],
    ["through ${VAR}", { "app.config.yaml": "port: ${A}" }, deployment({ env: env({ A: fromSecret("APP_PORT") }) })],
    ["in a file that does not parse", included("more.yaml"), mounted],
    ["in a file with a bad value", included("good.yaml"), mounted],
    [
      "in what the options module throws",
      { "options.mjs": "throw new Error(process.env.APP_PORT)" },
      deployment({ envFrom: whole }),
    ],
  ])("is not shown %s", (_, files, pod) => {
    for (const flags of [[], ["--json"], ["--format", "github"]]) {
      const { status, output } = checkOn(shop(files), stream(pod, store), ...flags);
      expect(status).toBeGreaterThan(0);
      expect(output).not.toMatch(/PLANTED|UExBTlRFR/);
    }
  });

  test.each([
    ["NODE_ENV", "PLANTED"],
    ["CONFIG_FILE", "PLANTED.yaml"],
    ["CONFIG_FILE", "/etc/PLANTED.yaml"],
    ["SECRETS_DIR", "/run/PLANTED"],
    ["APP_TITLE_FILE", "/run/PLANTED"],
  ])("is not shown as the profile or the path that %s=%s makes of it", (name, value) => {
    const app = shop({}, "file: process.env.CONFIG_FILE, secretsDir: process.env.SECRETS_DIR");
    const text = stream(deployment({ envFrom: whole }), secret("db", { [name]: value }));
    for (const flags of [[], ["--json"], ["--format", "github"]]) {
      const { output } = checkOn(app, text, ...flags);
      expect(output).toContain("[redacted]");
      expect(output).not.toContain("PLANTED");
    }
  });

  test("is shown where it is a profile or a path that the repository has anyway", () => {
    const app = shop({ "app.config.production.yaml": "port: many" });
    const text = stream(deployment({ envFrom: whole }), secret("db", { NODE_ENV: "production", NAME: "app.config" }));
    expect(checkOn(app, text).output).toMatch(/profile production: .*app\.config\.production\.yaml:1/s);
  });

  test("may be exposed, as in a real start", () => {
    const text = stream(deployment({ envFrom: whole }), secret("db", { APP_TITLE: "a title" }));
    expect(checkOn(service("title: exposed(v.string())"), text)).toMatchObject({ status: 0, stderr: "" });
  });
});
