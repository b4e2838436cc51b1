import { defineOptions } from "inlay-config";
import * as v from "valibot";
import { log } from "../../shared/schema.js";

const schema = v.object({ port: v.number(), apiUrl: v.string(), log });

export default defineOptions({ name: "web", schema });
