const DAY = 86_400_000;

/** The instants at which a zone's clocks show `clock`: none where summer time skips it, two where it repeats it. */
export function instantsIn(zone: Intl.DateTimeFormat, clock: number): number[] {
  const offsets = new Set([offsetAt(zone, clock - DAY), offsetAt(zone, clock + DAY)]);
  return [...offsets].map((offset) => clock - offset).filter((instant) => instant + offsetAt(zone, instant) === clock);
}

/** Throws a `RangeError` for a zone that does not exist. */
export function zoneNamed(timeZone: string): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
}

function offsetAt(zone: Intl.DateTimeFormat, instant: number): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(zone.format(instant)) ?? [];
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
