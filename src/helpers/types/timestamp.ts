import { unionOf } from "../../model/shape/combine.js";
import { ANY, objectOf, type Shape } from "../../model/shape/shape.js";
import { readTime, TIME_PATTERNS } from "../../model/time.js";
import { asText, isTable, type Table } from "../../model/value.js";
import type { HelperType } from "./type.js";

/** Options of `timestamp`. */
export interface TimestampOptions {
  /** The zone of a time that is written without one, such as `"Europe/Berlin"`. Default: UTC. */
  readonly timeZone?: string | undefined;
  readonly when?: "past" | "future" | undefined;
  /** The text must end in `Z` or an offset. */
  readonly requireZone?: boolean | undefined;
  /** The earliest and latest instants that are allowed. */
  readonly min?: Date | string | undefined;
  readonly max?: Date | string | undefined;
  /** What an editor says about the two fields. */
  readonly descriptions?: { readonly date?: string | undefined; readonly time?: string | undefined } | undefined;
}

/** What `timestamp` accepts. */
export type TimestampInput = string | Date | { date: string; time?: string | undefined };

export function timestampType(options: TimestampOptions): HelperType {
  const zone = options.timeZone === undefined ? undefined : zoneNamed(options.timeZone);
  const [min, max] = [options.min, options.max].map((bound) => {
    const date = bound === undefined ? undefined : read(bound, zone, false);
    if (typeof date === "string") throw new TypeError(`a bound of timestamp(): expected ${date}`);
    return date;
  });
  const outOfRange = (date: Date) => {
    if (options.when === "past" && date.getTime() >= Date.now()) return "a time in the past";
    if (options.when === "future" && date.getTime() <= Date.now()) return "a time in the future";
    if (min && date < min) return `a time no earlier than ${min.toISOString()}`;
    return max && date > max ? `a time no later than ${max.toISOString()}` : undefined;
  };
  const text: Shape = { ...ANY, kind: "string" };
  const fields = objectOf(() => Object.entries({ date: text, time: { ...text, optional: true } }));
  return {
    kind: "type",
    label: "timestamp",
    accepts: unionOf([text, fields, { ...ANY, kind: "date" }]),
    jsonSchema: jsonSchemaOf(options),
    read(value) {
      const date = read(value, zone, options.requireZone === true);
      const expected = typeof date === "string" ? date : outOfRange(date);
      return expected === undefined ? { value: date } : { expected, shown: textOf(value) ?? value };
    },
  };
}

function textOf(value: unknown): string | undefined {
  if (!isTable(value)) return typeof value === "string" ? value : undefined;
  const { date, time } = value;
  if (typeof date !== "string") return undefined;
  return time === undefined ? date : `${date} ${asText(time)}`;
}

/** The instant, or what was expected instead. */
function read(value: unknown, zone: Intl.DateTimeFormat | undefined, requireZone: boolean): Date | string {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return new Date(value);
  const time = readTime(textOf(value) ?? "");
  if (!time) return 'a real date and time, such as "2024-09-01T12:30:00Z" or { date: "2024-09-01", time: "12:30" }';
  if (time.offset !== undefined) return new Date(time.clock - time.offset);
  if (requireZone) return "a time with a zone, such as Z or +02:00";
  const [instant, second] = zone ? instantsIn(zone, time.clock) : [time.clock];
  const name = zone?.resolvedOptions().timeZone;
  if (instant === undefined) return `a time that exists in ${name}, where the clocks skip this one`;
  return second === undefined
    ? new Date(instant)
    : `a time with an offset, since the clocks in ${name} show this one twice`;
}

function jsonSchemaOf({ descriptions = {} }: TimestampOptions): Table {
  const field = (format: keyof typeof TIME_PATTERNS) => ({ type: "string", format, pattern: TIME_PATTERNS[format] });
  const properties = {
    date: { ...field("date"), description: descriptions.date ?? "The date, as year-month-day" },
    time: { ...field("time"), description: descriptions.time ?? "The time of day, as hours:minutes:seconds" },
  };
  return { anyOf: [field("date-time"), { type: "object", properties, required: ["date"] }] };
}

const DAY = 86_400_000;

/** The instants at which a zone's clocks show `clock`: none where summer time skips it, two where it repeats it. */
function instantsIn(zone: Intl.DateTimeFormat, clock: number): number[] {
  const offsets = new Set([offsetAt(zone, clock - DAY), offsetAt(zone, clock + DAY)]);
  return [...offsets].map((offset) => clock - offset).filter((instant) => instant + offsetAt(zone, instant) === clock);
}

/** Throws a `RangeError` for a zone that does not exist. */
function zoneNamed(timeZone: string): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
}

function offsetAt(zone: Intl.DateTimeFormat, instant: number): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(zone.format(instant)) ?? [];
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
