import { unionOf } from "../../model/shape/combine.js";
import { ANY } from "../../model/shape/shape.js";
import type { HelperType } from "./type.js";

const NUMBER = "\\d+(?:\\.\\d+)?";

const TIME_UNITS: readonly (readonly [names: string, milliseconds: number])[] = [
  ["ms|milliseconds?", 1],
  ["s|secs?|seconds?", 1000],
  ["m|mins?|minutes?", 60_000],
  ["h|hrs?|hours?", 3_600_000],
  ["d|days?", 86_400_000],
  ["w|weeks?", 604_800_000],
];

export function durationType(): HelperType {
  const pattern = `^(?:${NUMBER} *(?:${TIME_UNITS.map(([names]) => names).join("|")}) *)+$`;
  return amount("duration", 'a duration such as "90s" or "1h30m", or milliseconds', pattern, (text) => {
    let total = 0;
    for (const [, count, unit = ""] of text.matchAll(/([\d.]+) *([a-z]+)/g)) {
      total +=
        Number(count) * (TIME_UNITS.find(([names]) => new RegExp(`^(?:${names})$`).test(unit))?.[1] ?? Number.NaN);
    }
    // 1.1 * 3600000 is not a whole number in floating point.
    return Number(total.toPrecision(15));
  });
}

export function byteSizeType(): HelperType {
  // A bare "10M" means 1000² to some tools and 1024² to others, so it is not accepted.
  const pattern = `^${NUMBER} *(?:[bB]|[kKmMgGtTpP](?:[iI][bB]?|[bB]))$`;
  return amount("byte size", 'a size such as "10MB" or "4 KiB", or bytes', pattern, (text) => {
    const unit = text.replace(/^[\d. ]+/, "").toLowerCase();
    return Math.round(Number.parseFloat(text) * (unit.includes("i") ? 1024 : 1000) ** "bkmgtp".indexOf(unit.charAt(0)));
  });
}

function amount(label: string, expected: string, pattern: string, total: (text: string) => number): HelperType {
  const withUnit = new RegExp(pattern);
  return {
    kind: "type",
    label,
    accepts: unionOf([
      { ...ANY, kind: "number" },
      { ...ANY, kind: "string" },
    ]),
    jsonSchema: { anyOf: [{ type: "number" }, { type: "string", pattern: `${pattern}|^${NUMBER}$` }] },
    read(value) {
      const text = typeof value === "string" ? value.trim() : "";
      const result = withUnit.test(text) ? total(text) : /^\d+(?:\.\d+)?$/.test(text) ? Number(text) : value;
      return typeof result === "number" && Math.abs(result) <= Number.MAX_SAFE_INTEGER
        ? { value: result }
        : { expected };
    },
  };
}
