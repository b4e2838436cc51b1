import { COMMON_FLAGS } from "./arguments.js";
import type { Command, Flag } from "./command.js";
import { paint } from "./terminal.js";

function table(heading: string, rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return [paint("bold", heading), ...rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`)].join("\n");
}

function flagTable(flags: Readonly<Record<string, Flag>>): string {
  const rows = Object.entries(flags).map(
    ([name, { value, optional, help }]) =>
      [value ? `--${name} ${optional ? `[${value}]` : `<${value}>`}` : `--${name}`, help] as const,
  );
  return table("Flags", rows);
}

export function overview(commands: Readonly<Record<string, Command>>): string {
  const rows = Object.entries(commands).map(([name, { summary }]) => [name, summary] as const);
  return [
    "Usage: inlay <command> [file...] [flags]",
    table("Commands", rows),
    flagTable({ ...COMMON_FLAGS, version: { help: "show the version" } }),
    `${paint("bold", "Example")}\n  inlay check --name shop --schema schema.ts`,
    "Exit code: 0 for good, 1 for a bad config, 2 for bad usage.",
  ].join("\n\n");
}

export function helpFor(name: string, { summary, operands = [], program, flags, example, note }: Command): string {
  return [
    `${summary}.`,
    `Usage: inlay ${name}${operands.map((one) => (one.startsWith("[") ? ` ${one}` : ` <${one}>`)).join("")}${operands.at(-1)?.endsWith("...") ? "" : " [file...]"} [flags]${program ? " -- <program> [args]" : ""}`,
    flagTable({ ...flags, ...COMMON_FLAGS }),
    `${paint("bold", "Example")}\n  ${example}`,
    ...(note ? [note] : []),
  ].join("\n\n");
}
