import { execFileSync } from "node:child_process";
import { delimiter, dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { checkOn, deployment, env, shop, stream } from "../support/deployment.mjs";
import { toolPath } from "../support/outside-tools.mjs";

const HELM = toolPath("HELM", "helm");
const KUSTOMIZE = toolPath("KUSTOMIZE", "kustomize");
const output = (app, program, ...args) =>
  execFileSync(program, args, { cwd: app.dir, env: { HOME: app.dir }, encoding: "utf8" });
const listing = (deployments) => ({ "package.json": { inlay: { schema: "./options.mjs", deployments } } });

describe.runIf(HELM)("Helm's own starter chart", () => {
  function charted(files) {
    const app = shop(files);
    output(app, HELM, "create", "chart");
    const template = "chart/templates/deployment.yaml";
    app.write({
      [template]: app.read(template).replace(/^( +)imagePullPolicy:.*/m, "$&\n$1env: {{ toJson .Values.env }}"),
    });
    app.write({
      "live.yaml": JSON.stringify({
        env: env({ NODE_ENV: "production", APP_DB_PASSWORD: { secretKeyRef: { name: "db", key: "p" } } }),
      }),
    });
    return app;
  }

  test("fails with its defaults, passes with production's values, and is refused unrendered", () => {
    const app = charted();
    expect(checkOn(app, output(app, HELM, "template", "chart")).stderr).toContain("db.password: missing");
    expect(checkOn(app, output(app, HELM, "template", "chart", "-f", "live.yaml"), "--strict").stdout).toMatch(
      /^ok: Deployment .*, profile production/,
    );
    expect(checkOn(app, app.read("chart/templates/deployment.yaml")).stderr).toContain("helm template");
  });

  test("is rendered by --each-profile if package.json says how, and a helm that fails is a failed check", () => {
    const app = charted(
      listing([{ run: ["helm", "template", "chart", "-f", "live.yaml"] }, { run: ["helm", "template", "./gone"] }]),
    );
    const { status, stdout } = app.inlay(["check", "--each-profile", "--offline"], {
      PATH: dirname(HELM) + delimiter + process.env.PATH,
      HOME: app.dir,
    });
    expect([status, stdout]).toEqual([1, expect.stringMatching(/ok: Deployment .*failed: helm template \.\/gone/s)]);
  });
});

test.runIf(KUSTOMIZE)("kustomize's generated ConfigMaps and Secrets are found under their hashed names", () => {
  const container = { envFrom: [{ secretRef: { name: "db" } }], volumeMounts: [{ name: "v", mountPath: "/etc/shop" }] };
  const app = shop({
    "app.config.yaml": "$file: /etc/shop/more.yaml",
    "k8s/more.yaml": "# mounted\nport: many\n",
    "k8s/pod.yaml": stream({
      ...deployment(container, { volumes: [{ name: "v", configMap: { name: "more" } }] }),
      apiVersion: "apps/v1",
    }),
    "k8s/kustomization.yaml": {
      namespace: "live",
      resources: ["pod.yaml"],
      configMapGenerator: [{ name: "more", files: ["more.yaml"] }],
      secretGenerator: [{ name: "db", literals: ["APP_DB_PASSWORD=PLANTED-1"] }],
    },
  });
  const text = output(app, KUSTOMIZE, "build", "k8s");
  const { issues, unchecked } = checkOn(app, text).report();
  expect([issues.map(({ origin }) => text.split("\n")[origin.line - 1].trim()), unchecked]).toEqual([
    ["port: many"],
    [],
  ]);
});

test("--each-profile checks the files that package.json lists, and its JSON names each deployment", () => {
  const app = shop({ ...listing([{ file: "k8s.yaml", container: "api" }]), "k8s.yaml": stream(deployment()) });
  const { checks, issues } = JSON.parse(app.inlay(["check", "--each-profile", "--offline", "--json"]).stdout);
  expect(checks).toMatchObject([{ ok: true }, { ok: false, deployment: "Deployment shop, container api" }]);
  expect(issues).toMatchObject([{ path: ["db", "password"], deployment: "Deployment shop, container api" }]);
});

test.each([[[{ run: "helm template" }]], [[{ files: "a.yaml" }]], ["a.yaml"]])(
  '"deployments": %j is a usage error',
  (deployments) => {
    expect(shop(listing(deployments)).inlay(["check"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("inlay.deployments"),
    });
  },
);
