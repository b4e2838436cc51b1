import { deprecated, movedFrom } from "inlay-config/schema";
import * as v from "valibot";

export default {
  name: "app",
  schema: v.object({
    port: v.number(),
    mode: v.number(),
    origins: v.array(v.string()),
    poolSize: movedFrom(v.number(), "pool.max"),
    legacy: deprecated(v.boolean(), "it does nothing"),
    db: v.object({ host: v.string(), password: v.string() }),
    proxy: v.optional(v.string()),
    region: v.string(),
    token: v.string(),
  }),
  resolvers: { vault: { read: () => ({ value: "from-the-vault", ttl: 60_000 }) } },
};
