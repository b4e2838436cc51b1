/** A date and time as written, before a zone is applied. */
export interface WrittenTime {
  /** The clock reading, as milliseconds since 1970 if it were UTC. */
  readonly clock: number;
  /** Milliseconds ahead of UTC, where the text has a zone. */
  readonly offset: number | undefined;
}

const DAY = "(\\d{4})-(\\d\\d?)-(\\d\\d?)";
const CLOCK = "(\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:\\.(\\d+))?)? ?(?:([Zz])|([+-])(\\d\\d)(?::?(\\d\\d))?)?";

/** What `readTime` takes, whole and in halves, by the nearest JSON Schema format. */
export const TIME_PATTERNS = { date: `^${DAY}$`, time: `^${CLOCK}$`, "date-time": `^${DAY}(?:[Tt ]${CLOCK})?$` };

export function isCalendarDay(year: number, month: number, day: number): boolean {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}

/** Reads ISO text, with or without leading zeros. Unlike `Date.parse`, it refuses February 30. */
export function readTime(text: string): WrittenTime | undefined {
  const match = text.trim().match(TIME_PATTERNS["date-time"]);
  if (!match) return undefined;
  const part = (group: number) => Number(match[group] ?? 0);
  if (!isCalendarDay(part(1), part(2), part(3))) return undefined;
  if (part(4) > 23 || part(5) > 59 || part(6) > 59 || part(10) > 23 || part(11) > 59) return undefined;

  const clock = new Date(0);
  clock.setUTCFullYear(part(1), part(2) - 1, part(3));
  clock.setUTCHours(part(4), part(5), part(6), Number((match[7] ?? "").slice(0, 3).padEnd(3, "0")));
  const offset = (match[9] === "-" ? -1 : 1) * (part(10) * 60 + part(11)) * 60_000;
  return { clock: clock.getTime(), offset: match[8] || match[9] ? offset : undefined };
}
