import { defineOptions } from "inlay-config";
import * as v from "valibot";
import { db, log } from "../../shared/schema.js";

const schema = v.object({ concurrency: v.number(), db, log });

export default defineOptions({ name: "worker", schema });
