import { restartRequired } from "inlay-config/schema";
import * as v from "valibot";

export const schema = v.object({
  port: restartRequired(v.number()),
  page: v.object({ title: v.string(), footer: v.string() }),
});
