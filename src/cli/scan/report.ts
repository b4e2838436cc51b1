import { counted, shortPath } from "../../model/issues/wording.js";
import { toJson } from "../../model/serialize.js";
import { unknownLines } from "../command.js";
import { paint, print, printProblem } from "../terminal.js";
import type { Findings, Leak } from "./findings.js";

/** What a scan of one project has found. `redact` takes its secrets out of a file's path. */
export interface Scanned extends Findings {
  redact(text: string): string;
}

/** Prints the findings of one project or several, and gives the exit code. */
export function reportScans(scans: readonly Scanned[], isJson: boolean, cwd: string): number {
  const redact = (text: string) => scans.reduce((done, scan) => scan.redact(done), text);
  // Several packages may find the same line.
  const leaks: Leak[] = [];
  for (const scan of scans) {
    const listed = new Set(leaks.map(({ file, line }) => `${file}:${line}`));
    for (const leak of scan.leaks) if (!listed.has(`${leak.file}:${leak.line}`)) leaks.push(leak);
  }
  const files = new Set(scans.flatMap((scan) => scan.files)).size;
  const skipped = [...new Map(scans.flatMap((scan) => [...scan.skipped]))]
    .filter(([key]) => !leaks.some((leak) => leak.key === key))
    .map(([key, reason]) => ({ key, reason }));
  const passedOver = scans
    .flatMap((scan) => scan.passedOver)
    .map((one) => ({ ...one, subject: redact(shortPath(one.subject, cwd)) }));
  const isWhole = !passedOver.some(({ isDoubtful }) => isDoubtful);

  if (isJson) {
    const found = leaks.map((leak) => ({ ...leak, file: redact(leak.file) }));
    print(toJson({ found, skipped, files, ...(passedOver.length > 0 && { notSearched: passedOver }) }));
  } else {
    for (const { file, line, key, problem } of leaks)
      print(`${redact(shortPath(file, cwd))}:${line}: ${key ?? problem}`);
    const secrets = leaks.filter(({ key }) => key !== undefined);
    if (secrets.length > 0)
      printProblem(
        `found a secret in ${counted(secrets.length, "place")}; if a value may be there, pass --allow-value ${secrets[0]?.key}`,
      );
    if (secrets.length < leaks.length)
      printProblem(`${counted(leaks.length - secrets.length, "SOPS file")} must not be committed like this`);
    if (!isWhole) printProblem("not all could be searched");
    const count = scans.reduce((sum, { searchedFor }) => sum + searchedFor, 0);
    if (leaks.length === 0 && isWhole)
      print(`${paint("green", "ok:")} searched ${counted(files, "file")} for ${counted(count, "secret")}`);
    if (skipped.length > 0)
      print(["not searched for:", ...skipped.map(({ key, reason }) => `  ${key} (${reason})`)].join("\n"));
    for (const line of unknownLines("not searched:", passedOver)) print(line);
  }
  return leaks.length === 0 && isWhole ? 0 : 1;
}
