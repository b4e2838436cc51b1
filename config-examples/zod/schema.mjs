import { duration, fromFile, secret } from "inlay-config/zod";
import * as z from "zod";

const Transport = z.discriminatedUnion("type", [
  z.object({ type: z.literal("smtp"), host: z.string(), port: z.int().default(587), login: secret(z.string()) }),
  z.object({ type: z.literal("log") }),
]);

export const schema = z.object({
  from: z.email(),
  retries: z.int().min(0).default(3),
  timeout: duration(),
  transport: fromFile(Transport),
});
