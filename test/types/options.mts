import { type AnySchema, defineOptions, type LoadOptions, loadConfig, loadConfigSync, watchConfig } from "inlay-config";
import { duration } from "inlay-config/schema";
import type { InlayOptions } from "inlay-config/vite";
import * as v from "valibot";

const schema = v.object({
  db: v.object({ port: v.number(), wait: duration() }),
  hosts: v.array(v.object({ name: v.string() })),
  teams: v.record(v.string(), v.object({ key: v.string() })),
});

const options = defineOptions({
  schema,
  defaults: { db: { wait: "1s" }, hosts: { $append: [{ name: "a" }] }, teams: { $file: "teams.yaml" } },
  overrides: { db: { port: { $unset: true } } },
  marks: { "teams.*.key": { secret: true }, "hosts.0.name": { exposed: true }, "db.port": { exposed: true } },
});
export const port: number = (await loadConfig(options)).exposed().db.port;
export const same: typeof schema = options.schema;
defineOptions({ name: "no schema", defaults: { anything: 1 }, marks: { "a.b": { secret: true } } });

// @ts-expect-error The key is mistyped.
defineOptions({ schema, defaults: { db: { prot: 1 } } });
// @ts-expect-error It is a number.
defineOptions({ schema, overrides: { db: { port: "1" } } });
// @ts-expect-error The path is mistyped.
defineOptions({ schema, marks: { "db.prot": { secret: true } } });
// @ts-expect-error The mark is mistyped.
defineOptions({ schema, marks: { "db.port": { secret: true, secert: true } } });
// @ts-expect-error Only the Vite plugin takes a path.
await loadConfig({ schema: "./options.ts" });
await loadConfig({ schema, defaults: { db: { prot: "as lenient as ever" } } });

// The functions have one signature each, so they can be passed around and imitated.
const plain = { name: "app", schema };
const declared: LoadOptions<typeof schema> = plain;
export const mapped: number[] = [
  ...(await Promise.all([plain, plain].map(loadConfig))),
  ...(await Promise.all([declared].map(loadConfig))),
  ...(await Promise.all([declared].map(watchConfig))),
  ...[options].map(loadConfigSync),
].map(({ config }) => config.db.port);
export const passedOn: typeof loadConfig = (given) => loadConfig(given);
export const withMore: typeof loadConfig = (given) => loadConfig({ ...given, cwd: "/" });
export const watched: typeof watchConfig = (given) => watchConfig(given);
export const seen: LoadOptions[] = [];
export const fake: typeof loadConfig = async (given) => {
  seen.push(given);
  throw new Error(given.name);
};
export const wrapped = <Schema extends AnySchema>(given: LoadOptions<Schema>) => loadConfig(given);
export const throughWrapper: number = (await wrapped(plain)).config.db.port;

const shared: InlayOptions<typeof schema> = { name: "app", schema };
export const ofPlugin: number[] = [await loadConfig(shared), loadConfigSync(shared), await watchConfig(shared)].map(
  ({ config }) => config.db.port,
);
await watchConfig({ schema, onChange: ({ config }) => config.db.port.toFixed() });
// @ts-expect-error The option is mistyped.
await loadConfig({ schema, profil: "eu" });

const names = [["db.port", "PORT"]];
const marks = Object.fromEntries(names.map(([path, envName]) => [path, { envName }]));
const secrets = Object.fromEntries(["db.wait"].map((path) => [path, { secret: true }]));
await loadConfig(defineOptions({ schema, marks }));
await loadConfig(defineOptions({ schema, marks: secrets }));
await loadConfig({ schema, marks: secrets });
