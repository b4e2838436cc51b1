import { defineOptions } from "inlay-config";
import * as v from "valibot";
import { db, log } from "../../shared/schema.js";

const schema = v.object({ port: v.number(), origins: v.array(v.string()), db, log });

export default defineOptions({ name: "api", schema, requireOverlay: ["production"] });
