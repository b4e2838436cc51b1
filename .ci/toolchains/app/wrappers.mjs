// valibot keeps these in closures, whose source a bundler rewrites.
import { loadConfigSync } from "inlay-config";
import * as v from "valibot";

const port = v.union([v.pipe(v.number(), v.minValue(100)), v.string()]);
const schemas = [
  v.message(v.object({ port }), "no good"),
  v.config(v.object({ port }), { abortEarly: true }),
  v.message(v.pipe(v.object({ port }), v.readonly()), "no good"),
  v.object({ port: v.lazy((...[input]) => (typeof input === "string" ? v.string() : v.number())) }),
];
console.log(
  JSON.stringify(
    schemas.map((schema) => loadConfigSync({ envPrefix: "APP_", env: { APP_PORT: "5" }, schema }).config.port),
  ),
);
