import { defineOptions } from "inlay-config";
import { exposed } from "inlay-config/schema";
import * as v from "valibot";

const schema = v.object({
  page: exposed(v.object({ title: v.string() })),
  db: v.object({ host: v.string(), poolSize: v.number(), password: v.string() }),
});

export default defineOptions({ name: "shop", schema });
