import { type } from "arktype";
import { loadConfigSync, watchConfig } from "inlay-config";
import { duration, exposed, filePath, fromFile, secret, timestamp } from "inlay-config/zod";
import * as z from "zod";
import * as mini from "zod/mini";
import { is } from "./equal.js";

export const schema = z.object({
  wait: exposed(duration()).default(5),
  db: fromFile(z.object({ password: secret(z.string()).min(1) })),
  cert: filePath().optional(),
  at: timestamp(),
});
export const withZod = loadConfigSync({ name: "app", schema });
is<{ wait: number; db: { password: string }; cert?: string | undefined; at: Date }>()(withZod.config);
is<{ wait: number }>()(withZod.exposed());
watchConfig({ name: "app", schema }).then(({ subscribe }) => subscribe("db.password", (value) => is<string>()(value)));

export const withMini = loadConfigSync({
  name: "app",
  schema: mini.object({ wait: duration(), title: exposed(mini.string()) }),
});
is<{ wait: number; title: string }>()(withMini.config);
is<{ title: string }>()(withMini.exposed());

export const withArkType = loadConfigSync({
  name: "app",
  schema: type({ port: "number = 80", host: "string" }),
  marks: { port: { exposed: true } },
});
is<{ port: number; host: string }>()(withArkType.config);
is<{ port: number }>()(withArkType.exposed());
