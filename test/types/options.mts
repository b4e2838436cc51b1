import { defineOptions, loadConfig } from "inlay-config";
import { duration } from "inlay-config/schema";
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
