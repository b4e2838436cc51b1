import { dump } from "js-yaml";
import { service } from "./project.mjs";

export const ENTRIES = `port: v.optional(v.number(), 80), title: v.optional(v.string()),
  db: v.object({ password: v.string(), poolSize: v.optional(v.number()) })`;

/** A service with the prefix APP_, whose only required key is `db.password`. */
export const shop = (files = {}, more = "") => service(ENTRIES, { "app.config.yaml": "port: 80\n", ...files }, more);

export const object = (kind, name, body, metadata) => ({
  apiVersion: "v1",
  kind,
  metadata: { name, ...metadata },
  ...body,
});
export const configMap = (name, data, metadata) => object("ConfigMap", name, { data }, metadata);
export const secret = (name, plain) =>
  object("Secret", name, { data: Object.fromEntries(Object.entries(plain).map(([key, text]) => [key, btoa(text)])) });

export const podSpec = (container, more) => ({ containers: [{ name: "api", image: "shop", ...container }], ...more });
export const deployment = (container, more, name = "shop") =>
  object("Deployment", name, { spec: { template: { spec: podSpec(container, more) } } });

/** `env` as Kubernetes has it. An object stands for a `valueFrom`. */
export const env = (variables) =>
  Object.entries(variables).map(([name, value]) =>
    typeof value === "object" ? { name, valueFrom: value } : { name, value },
  );

export const stream = (...objects) => objects.map((one) => dump(one, { lineWidth: -1, noRefs: true })).join("---\n");

/** Checks some text, given on standard input, and has the parsed report too. */
export function checkOn(app, text, ...flags) {
  const run = (...more) =>
    app.inlay(["check", "--deployment", "-", ...flags, ...more], { APP_DB_PASSWORD: "the checker's own" }, text);
  const result = run();
  return { ...result, output: result.stdout + result.stderr, report: () => JSON.parse(run("--json").stdout) };
}

/** The number of the first line that has some text. */
export const lineOf = (text, part) => text.split("\n").findIndex((line) => line.includes(part)) + 1;
