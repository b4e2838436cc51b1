import { duration, fromFile, restartRequired, secret } from "inlay-config/schema";
import * as v from "valibot";

const count = v.pipe(v.number(), v.integer(), v.minValue(1));

export const schema = v.object({
  port: restartRequired(v.optional(v.pipe(count, v.maxValue(65535), v.description("The port to listen on")), 3000)),
  logLevel: v.optional(v.picklist(["debug", "info", "warn", "error"]), "info"),
  db: v.object({
    host: v.pipe(v.string(), v.description("The primary database server")),
    name: v.string(),
    poolSize: v.optional(count, 5),
    password: secret(v.string()),
    replica: v.optional(v.object({ host: v.string(), maxLag: duration() })),
  }),
  payments: v.object({ apiKey: v.string(), currencies: v.array(v.string()) }),
  // The config names a file, whose `type` chooses the branch.
  storage: fromFile(
    v.variant("type", [
      v.strictObject({ type: v.literal("disk"), folder: v.string() }),
      v.strictObject({ type: v.literal("s3"), bucket: v.string(), region: v.optional(v.string(), "eu-west-1") }),
    ]),
  ),
  routes: v.record(
    v.string(),
    v.object({
      path: v.pipe(v.string(), v.startsWith("/")),
      methods: v.optional(v.array(v.picklist(["GET", "POST"])), ["GET"]),
      cacheFor: v.optional(duration(), 0),
    }),
  ),
  shipping: v.array(v.object({ country: v.string(), price: v.number(), freeAbove: v.optional(v.number()) })),
});
