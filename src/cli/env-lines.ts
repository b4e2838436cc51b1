import { parse } from "dotenv";
import type { Variable } from "../inspection/index.js";
import { Refusal } from "../model/issues/faults.js";

export type EnvFormat = "env" | "shell" | "docker";

/**
 * A text as the value of a `.env` line. dotenv, `node --env-file` and systemd share no escape, so quotes are chosen that
 * need none. `isPortable` is false if only dotenv is sure to read it back, and `undefined` means that not even that does.
 */
export function dotenvValue(text: string, quote?: string): { written: string; isPortable: boolean } | undefined {
  const ways: readonly (readonly [written: string, isPortable: boolean])[] = [
    [text, /^[\w./:@,+-]*$/.test(text)],
    [`'${text}'`, !text.includes("'")],
    [`"${text}"`, !/["\\]/.test(text)],
    [text, !/[#\\\n]|^["'`]/.test(text)],
    [`"${text.replaceAll("\n", "\\n").replaceAll("\r", "\\r")}"`, false],
    [`\`${text}\``, false],
  ];
  // dotenv itself is asked, whatever line follows.
  const working = ways.filter(([way]) =>
    ["", "'", '"', "`"].every((next) => parse(`A=${way}\nB=${next}\n`).A === text),
  );
  const portable = working.filter(([, isPortable]) => isPortable);
  const [written, isPortable = false] =
    portable.find(([way]) => quote && way.startsWith(quote)) ?? portable[0] ?? working[0] ?? [];
  return written === undefined ? undefined : { written, isPortable };
}

/** A line of a `.env` file, of a POSIX shell, or of `docker run --env-file`, which takes no quotes. */
export function lineFor({ name, text, key }: Variable, format: EnvFormat): string {
  if (!/^[A-Za-z_]\w*$/.test(name))
    throw new Refusal(`the variable for ${key} would have a name that is not letters, digits and _`);
  if (text === undefined) return `# ${name} is secret, and only --reveal writes it`;
  if (format === "shell") return `export ${name}='${text.replaceAll("'", "'\\''")}'`;
  if (format === "docker") {
    if (/[\n\r]/.test(text)) throw new Refusal(`${key} has a line break, which Docker's env file cannot hold`);
    return `${name}=${text}`;
  }
  const value = dotenvValue(text);
  if (!value) throw new Refusal(`${key} has text that a .env file cannot hold; use --format shell`);
  if (!value.isPortable)
    process.stderr.write(`warning: dotenv reads ${name} back, but Node and systemd may not; use --format shell\n`);
  return `${name}=${value.written}`;
}
