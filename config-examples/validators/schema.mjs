import { after, before, plain, wrap } from "inlay-config/schema";
import * as v from "valibot";

const ports = v.array(v.number());

function expandRange(value) {
  const range = /^(\d+)-(\d+)$/.exec(String(value));
  return range ? Array.from({ length: range[2] - range[1] + 1 }, (_, step) => Number(range[1]) + step) : value;
}

function toRgb(value, { key }) {
  if (!/^#[\da-f]{6}$/i.test(String(value))) throw new Error(`${key} must look like #ff8800`);
  return [1, 3, 5].map((at) => Number.parseInt(value.slice(at, at + 2), 16));
}

export const schema = v.object({
  ports: before(ports, expandRange, { jsonSchemaInput: v.union([ports, v.string()]) }),
  queue: after(v.string(), (name, { data }) => `${name}@${data.ports}`),
  retries: wrap(v.number(), (value, next) => (value === "unlimited" ? Number.MAX_SAFE_INTEGER : next(value)), {
    jsonSchemaInput: v.union([v.number(), v.literal("unlimited")]),
  }),
  colour: plain(toRgb, { jsonSchemaInput: v.string() }),
});
