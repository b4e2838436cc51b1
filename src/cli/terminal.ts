import type { Issue } from "../model/issues/issue.js";
import { formatIssue } from "../model/issues/render.js";

const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39] } as const;

export function paint(style: keyof typeof STYLES, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const [on, off] = STYLES[style];
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb"
    ? `\u001b[${on}m${text}\u001b[${off}m`
    : text;
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printProblem(message: string): void {
  const { stderr } = process;
  const [headline, ...lines] = message.trimEnd().split("\n");
  const body = lines.map((line) => {
    if (/^ +\| +\^$/.test(line)) return line.slice(0, -1) + paint("red", "^", stderr);
    return /^\S/.test(line) ? paint("bold", line, stderr) : line;
  });
  stderr.write(`${[`${paint("red", "error:", stderr)} ${headline}`, ...body].join("\n")}\n`);
}

export function printWarning(text: string): void {
  process.stderr.write(`${paint("yellow", "warning:", process.stderr)} ${text}\n`);
}

export function printWarnings(warnings: readonly Issue[], cwd: string): void {
  for (const warning of warnings) printWarning(formatIssue(warning, cwd));
}

/** A reader that has seen enough, such as `head`, is no error. */
export function surviveClosedPipes(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
      process.exit();
    });
  }
}
