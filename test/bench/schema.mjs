/** Takes valibot as an argument, so that importing it is part of the time that is measured. */
export function serviceSchema(v) {
  return v.object({
    host: v.string(),
    port: v.number(),
    enabled: v.boolean(),
    weight: v.number(),
    region: v.string(),
    retries: v.number(),
  });
}
