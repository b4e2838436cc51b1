/** What messages call each type. */
export const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "a string",
  number: "a number",
  bigint: "an integer",
  boolean: "a boolean",
  date: "a date",
  object: "an object",
  array: "a list",
  list: "a list",
};

export function expectationOf(type: string): string {
  return `expected ${TYPE_NAMES[type] ?? type}`;
}
