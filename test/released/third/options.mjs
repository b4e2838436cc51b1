import { exposed } from "inlay-config/schema";
import * as v from "valibot";

export default {
  file: "small.yaml",
  envPrefix: "APP_",
  schema: v.object({ port: v.number(), title: exposed(v.string()), token: v.string() }),
  resolvers: { vault: () => "from-the-vault" },
};
