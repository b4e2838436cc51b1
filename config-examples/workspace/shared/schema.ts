import { restartRequired } from "inlay-config/schema";
import * as v from "valibot";

export const db = v.object({
  host: restartRequired(v.pipe(v.string(), v.description("The database's host name"))),
  poolSize: v.optional(v.pipe(v.number(), v.minValue(1), v.description("How many connections to keep open")), 5),
  password: v.string(),
});

export const log = v.object({ level: v.picklist(["debug", "info", "warn"]) });
