import { exposed } from "inlay-config/zod";
import * as z from "zod";

export const Offline = {
  schema: z.object({
    url: z.string(),
    port: z.int().default(1).describe("Where to listen"),
    title: exposed(z.string()),
  }),
  marks: { url: { secret: true, envName: "DATABASE_URL" } },
  resolvers: { vault: () => "from the vault" },
  envPrefix: "APP_",
  env: { APP_PORT: "2" },
};
