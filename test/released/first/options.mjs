import * as v from "valibot";

const schema = v.object({
  port: v.optional(v.pipe(v.number(), v.description("Where to listen")), 3000),
  name: v.string(),
  apiKey: v.string(),
});
export default { name: "small", schema };
