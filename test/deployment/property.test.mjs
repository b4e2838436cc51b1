// Random variables and files are given to a real load, and spread over a manifest in random ways. Both must have the same issues.
import { loadConfig } from "inlay-config";
import * as v from "valibot";
import { expect, test } from "vitest";
import { configMap, deployment, secret, stream } from "../support/deployment.mjs";
import { inlayHere } from "../support/in-process.mjs";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const optionsWith = (v, env) => ({
  name: "app",
  secretsDir: env.SECRETS,
  schema: v.object({
    port: v.pipe(v.number(), v.maxValue(9000)),
    host: v.string(),
    tags: v.optional(v.array(v.number())),
    db: v.object({ password: v.pipe(v.string(), v.minLength(3)), pool: v.optional(v.number()) }),
  }),
});

test("the verdict is that of a real load under the same variables and mounted files", async () => {
  const app = project({
    "package.json": { inlay: { schema: "./options.mjs" } },
    "options.mjs": `import * as v from "valibot"; export default (${optionsWith})(v, process.env);`,
    "app.config.yaml": 'port: 80\nhost: ${HOST:-h}\ndb: { $file: "${?MORE}" }\n',
    "app.config.production.yaml": "host: ${HOST}\n",
  }).installed();
  // The real load finds the files in this folder. It is outside the repository, and is gone when the check runs.
  const mounts = project();
  const verdicts = new Set();
  for (let seed = 1; seed <= runs(200); seed++) {
    const { pick, chance } = randomFrom(seed);
    const some = (choices) =>
      Object.fromEntries(
        Object.entries(choices).flatMap(([name, texts]) => (chance(0.55) ? [[name, pick(texts)]] : [])),
      );
    const files = {
      "a/more.yaml": pick(["pool: 2\n", "password: long\n", "password: long\n", "pool: few\n", "pool: [\n"]),
      "a/password": pick(["long\n", "x"]),
      "b/DB_PASSWORD": pick(["long", "long", "x"]),
    };
    const variables = some({
      NODE_ENV: ["production", "staging"],
      HOST: ["h", "a$(b", ""],
      APP_PORT: ["81", "82", "83", "9999", "many", ""],
      APP_TAGS: ["1,2", "[1]", "[]", "1,b"],
      MORE: [mounts.path("a/more.yaml"), mounts.path("a/more.yaml"), mounts.path("a/gone.yaml")],
      SECRETS: [mounts.path("b")],
      [pick(["APP_DB_PASSWORD", "APP_DB__PASSWORD", "APP_DB_PASWORD"])]: ["long", "long", "x"],
      ...(chance(0.3) && { APP_DB_PASSWORD_FILE: [mounts.path("a/password")] }),
    });
    mounts.write(files);
    const real = await loadConfig({ ...optionsWith(v, variables), cwd: app.dir, env: variables, onWarning() {} }).then(
      () => [],
      ({ issues }) => issues,
    );
    for (const folder of ["a", "b"]) mounts.remove(folder);

    const stores = { plain: {}, hidden: {}, keys: {} };
    const env = Object.entries(variables).flatMap(([name, value]) => {
      const way = pick(["value", "parts", "plain", "hidden", "keys"]);
      const literal = value.replaceAll("$", "$$$$");
      if (way === "value") return [{ name, value: literal }];
      if (way === "parts")
        return [
          { name: `OF_${name}`, value: literal },
          { name, value: `$(OF_${name})` },
        ];
      stores[way][name] = value;
      return way === "keys" ? [{ name, valueFrom: { secretKeyRef: { name: "keys", key: name } } }] : [];
    });
    const inFolder = (folder) =>
      Object.fromEntries(
        Object.entries(files).flatMap(([path, text]) => (path[0] === folder ? [[path.slice(2), text]] : [])),
      );
    const volumes = ["a", "b"].map((name) => ({ name, isSecret: chance(0.5) }));
    const container = {
      envFrom: [{ configMapRef: { name: "plain" } }, { secretRef: { name: "hidden" } }],
      env,
      volumeMounts: volumes.map(({ name }) => ({ name, mountPath: mounts.path(name) })),
    };
    const text = stream(
      deployment(container, {
        volumes: volumes.map(({ name, isSecret }) => ({
          name,
          ...(isSecret ? { secret: { secretName: name } } : { configMap: { name } }),
        })),
      }),
      configMap("plain", stores.plain),
      secret("hidden", stores.hidden),
      secret("keys", stores.keys),
      ...volumes.map(({ name, isSecret }) => (isSecret ? secret : configMap)(name, inFolder(name))),
    );
    app.write({ "k8s.yaml": text });
    const { status, stdout, stderr } = await inlayHere(app, ["check", "--deployment", "k8s.yaml", "--json"]);
    const about = `seed ${seed}\n${text}\n${stdout}${stderr}`;
    const brief = (issues) => issues.map(({ code, path }) => `${code} at ${path.join(".")}`).sort();
    const { issues, unchecked } = JSON.parse(stdout || "{}");
    expect([status, issues && brief(issues), unchecked], about).toEqual([real.length > 0 ? 1 : 0, brief(real), []]);
    verdicts.add(status);
  }
  expect([...verdicts].sort()).toEqual([0, 1]);
});
