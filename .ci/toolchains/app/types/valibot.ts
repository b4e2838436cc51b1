// All of these are exported, so that `declaration` has to name their types.
import { loadConfig, loadConfigSync, watchConfig } from "inlay-config";
import { loaders } from "inlay-config/cosmiconfig";
import { etcdSource } from "inlay-config/etcd";
import {
  after,
  before,
  duration,
  exposed,
  filePath,
  fromFile,
  plain,
  secret,
  timestamp,
  wrap,
} from "inlay-config/schema";
import * as v from "valibot";
import { is } from "./equal.js";

export const schema = v.object({
  wait: exposed(duration()),
  db: fromFile(v.object({ password: secret(v.string()), region: v.optional(exposed(v.string())) })),
  cert: filePath(),
  at: timestamp(),
  a: before(v.number(), (value) => value),
  b: after(v.number(), String),
  c: wrap(v.number(), (value, next) => next(value)),
  d: plain((value) => Number(value)),
});
export const result = loadConfigSync({ name: "app", schema });
export const { explain } = result;
export const loading = loadConfig({ name: "app", schema, sources: [etcdSource({ endpoints: [], prefix: "/" })] });
export const subscribing = watchConfig({ name: "app", schema }).then(({ subscribe }) => subscribe);
export const forCosmiconfig = loaders();

is<number>()(result.config.wait);
is<Date>()(result.config.at);
is<{ wait: number; db: { region?: string | undefined } }>()(result.exposed());
