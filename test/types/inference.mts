// Checked by the compiler, against the built declarations. Nothing here is run.
import { type ConfigError, loadConfig, loadConfigSync, watchConfig } from "inlay-config";
import { configJsonSchema } from "inlay-config/json-schema";
import {
  after,
  alias,
  before,
  byteSize,
  duration,
  envName,
  filePath,
  fromFile,
  plain,
  restartRequired,
  secret,
  timestamp,
  wrap,
} from "inlay-config/schema";
import * as v from "valibot";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...unequal: Equal<Actual, Expected> extends true ? [] : [never]
) => void;

const Db = v.object({ host: v.string(), password: secret(v.string()) });
const schema = v.object({
  port: restartRequired(envName(v.optional(v.number(), 3000), "PORT")),
  db: fromFile(Db),
  replicas: v.array(v.union([fromFile(Db), v.literal("none")])),
  cert: v.optional(v.pipe(filePath(), v.title("t")), "cert.pem"),
  sizes: v.record(v.string(), byteSize()),
  timeout: alias(duration(), "wait"),
  since: v.lazy(() => timestamp()),
  maybe: after(v.optional(v.string()), (text) => text?.length),
});

const { config } = await loadConfig({ name: "app", schema });
is<v.InferOutput<typeof schema>>()(config);
is<number>()(config.port);
is<{ host: string; password: string }>()(config.db);
is<({ host: string; password: string } | "none")[]>()(config.replicas);
is<string>()(config.cert);
is<{ [x: string]: number }>()(config.sizes);
is<number>()(config.timeout);
is<Date>()(config.since);
is<number | undefined>()(config.maybe);
is<unknown>()(loadConfigSync({ name: "app" }).config);
is<string[]>()((await loadConfig({ schema: v.arrayAsync(v.string()) })).config);
// @ts-expect-error: the helper can tell types apart
is<string>()(config.port);
// @ts-expect-error: no such option
loadConfigSync({ nmae: "app" });
configJsonSchema(schema, { mode: "input" });

const validators = v.object({
  before: before(v.number(), (value, { path }) => {
    is<unknown>()(value);
    is<readonly (string | number)[]>()(path);
    return value;
  }),
  after: after(v.number(), (value) => {
    is<number>()(value);
    return String(value);
  }),
  wrap: wrap(v.number(), (value, next) => {
    is<unknown>()(value);
    return next(value) > 0;
  }),
  plain: plain((value) => {
    is<unknown>()(value);
    return [String(value)];
  }),
});
is<{ before: number; after: string; wrap: boolean; plain: string[] }>()(v.parse(validators, {}));

const waits = after(v.string(), async (text) => text.length);
is<{ waits: number }>()(await v.parseAsync(v.objectAsync({ waits }), {}));
// @ts-expect-error: an async function needs an async parent
v.object({ waits });

const watcher = await watchConfig({ schema, onChange: ({ previous }) => is<number>()(previous.port) });
watcher.subscribe("db", (db) => is<{ host: string; password: string }>()(db));
watcher.subscribe("db.host", (_host, previous) => is<string>()(previous));
watcher.subscribe(["db", "host"], (host) => is<string>()(host));
watcher.subscribe("sizes.upload", (size) => is<number | undefined>()(size));
// @ts-expect-error: no such path
watcher.subscribe("db.hots", () => {});

declare const error: ConfigError;
is<number | undefined>()(error.issues[0]?.origin.line);
