// `inlay set` and `inlay unset`: find the spot, edit the text, prove that the edit does what was asked, and write.
import { existsSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { how, type Invocation, needConfig } from "../command.js";
import { git } from "../git.js";
import type { FileCache, Issue, LoadOptions, Path, Reported, Target } from "../inspection/index.js";
import {
  codeOf,
  counted,
  eachProfile,
  formatIssue,
  formatPath,
  Inspection,
  inline,
  isTable,
  listed,
  needsEscape,
  REDACTED,
  Refusal,
  shortPath,
  startsWith,
  toJson,
  toJsonLine,
  UsageError,
} from "../inspection/index.js";
import { paint, print, printWarnings } from "../terminal.js";
import { editFile } from "./index.js";
import { replaceFile, setThroughSops } from "./write.js";

/** A load that the edit must not harm. */
interface View {
  readonly options: LoadOptions;
  readonly inspection: Inspection;
}

/** `text` is `undefined` for `unset`. */
export async function change(
  { options: given, flags, project }: Invocation,
  written: string,
  text: string | undefined,
): Promise<number> {
  const options = { ...given, offline: true, sops: true, ...(flags.local && { local: true }) };
  needConfig(options);
  const cache: FileCache = new Map();
  const inspectWith = (own: LoadOptions, drafts?: ReadonlyMap<string, string>) =>
    Inspection.of(own, { ...how(), cache, drafts });
  // A named file has overlays only if a profile option is given.
  const mainOptions = flags.local && options.file && !options.profile ? { ...options, profile: [] } : options;
  const main = await inspectWith(mainOptions);
  const { cwd } = main;
  if (main.error?.issues.some(({ code }) => code === "syntax" || code === "encoding")) throw main.error;
  const views: View[] = [{ options: mainOptions, inspection: main }];
  for await (const { profile, inspection } of eachProfile({ ...options, local: false }, project?.profiles, () => ({
    ...how(),
    cache,
  })))
    views.push({ options: { ...options, local: false, profile: profile || false }, inspection });

  const path = main.realPath(main.pathOf(written));
  if (path.length === 0) throw new UsageError("the path names no key");
  const target = await targetOf(path, flags, views, inspectWith);
  const key = inline(formatPath(main.shownPath(path)));
  const file = main.redact(shortPath(target.file, cwd));
  if (text === undefined && !target.isSet)
    throw new Refusal(`${key} is not set in ${flags.profile || flags.local ? file : "any file"}`);
  const value = text === undefined ? undefined : await main.typed(path, text);
  try {
    const before = existsSync(target.file) ? readFileSync(target.file) : undefined;
    const seen = cache.get(target.file)?.content;
    if (before && seen !== undefined && !before.equals(Buffer.from(seen)))
      throw new Refusal("it has changed meanwhile; run this again");
    refuseForSops(target, before);
    const edited = editFile(before ?? Buffer.alloc(0), target, target.interpolates ? escaped(value) : value);
    const drafts = new Map([[target.file, edited.text]]);
    const after = await prove(path, value, target, views, (own) => inspectWith(own, drafts));
    const isSecret =
      value !== undefined && (target.sops !== undefined || main.keyAt(path).isSecret || after.isSecretAs(path, value));
    if (
      isSecret &&
      !target.sops &&
      !flags.force &&
      git(dirname(target.file), [
        "check-ignore",
        "--quiet",
        "--",
        existsSync(target.file) ? realpathSync(target.file) : target.file,
      ]) === undefined
    )
      throw new Refusal(
        `${key} is a secret, and git does not ignore this file; encrypt it with SOPS, use --local with an ignored overlay, or pass --force`,
      );
    if (!flags["dry-run"]) {
      replaceFile(target.file, before, isSecret, (temporary) => {
        if (!target.sops) return writeFileSync(temporary, edited.bytes);
        setThroughSops(temporary, target, value);
        const isExposed =
          typeof value === "string" && value.length > 3 && readFileSync(temporary, "utf8").includes(value);
        if (isExposed && main.keyAt(path).isSecret && !flags.force)
          throw new Refusal(`${key} is a secret, and the file's SOPS rules leave that key plain`);
      });
    }
    const was = main.explain(path);
    const now = after.explain(path);
    const winner =
      now &&
      now.origin.kind !== "default" &&
      (value === undefined ? main.originAt(path).file !== target.file : now.origin.file !== target.file)
        ? now.origin
        : undefined;
    if (winner)
      printWarnings(
        [{ code: "variable", message: "a higher layer still wins", path: main.shownPath(path), origin: winner }],
        cwd,
      );
    const shown = (one: unknown) => (isSecret || main.keyAt(path).isSecret ? REDACTED : toJsonLine(one));
    const verb = `${flags["dry-run"] ? "would " : ""}${text === undefined ? "unset" : "set"}`;
    if (flags.json)
      print(
        toJson({
          file: main.redact(target.file),
          line: edited.line,
          path: main.shownPath(path),
          written: !flags["dry-run"],
          overriddenBy: winner,
        }),
      );
    else print(`${verb} ${key} in ${file}:${edited.line}`);
    if (flags["dry-run"] && !flags.json) {
      const old = [was, ...(was?.overridden ?? [])].find((one) => one?.origin.file === target.file);
      if (old) print(paint("red", `- ${shown(old.value)}`));
      if (value !== undefined) print(paint("green", `+ ${shown(value)}`));
    }
    return 0;
  } catch (error) {
    if (!(error instanceof Refusal) && codeOf(error) === undefined) throw error;
    throw new Refusal(
      `${file} is unchanged: ${error instanceof Refusal ? error.message : `it cannot be written (${codeOf(error)})`}`,
    );
  }
}

/** A profile's own files are those that no load without it reads, and the same goes for the local ones. */
async function targetOf(
  path: Path,
  flags: Invocation["flags"],
  [main, ...others]: readonly View[],
  inspectWith: (options: LoadOptions) => Promise<Inspection>,
): Promise<Target> {
  if (!main) throw new TypeError("expected a load");
  const { inspection, options } = main;
  const profiles = typeof flags.profile === "string" ? flags.profile.split(",") : [];
  const profile = profiles.at(-1);
  if (profile === undefined && !flags.local) {
    const target = inspection.targetFor(path, () => true);
    if (!target) throw new Refusal("there is no config file to edit; make one with inlay init");
    return target;
  }
  if (profile !== undefined && !/^[\w][\w.-]*$/.test(profile))
    throw new UsageError(`"${inline(profile)}" cannot be part of a file's name`);
  const rivals = [
    ...(profile === undefined ? [] : [{ ...options, profile: profiles.slice(0, -1) }]),
    ...(flags.local ? [{ ...options, local: false }] : []),
  ];
  const unrelated = others.filter(
    (view) =>
      !String(view.options.profile)
        .split(",")
        .includes(profile ?? ""),
  );
  const shared = new Set(
    [...(await Promise.all(rivals.map(inspectWith))), ...unrelated.map((view) => view.inspection)].flatMap(
      ({ files }) => files,
    ),
  );
  const overlay = [profile, flags.local && "local"].filter(Boolean).join(".");
  // `--profile` alone leaves out that profile's local overlay, and `--local` alone leaves out those of NODE_ENV.
  const layer = flags.local ? (profile === undefined ? { profile: [] } : {}) : { local: false };
  const own = new Set((await inspectWith({ ...options, ...layer })).files.filter((file) => !shared.has(file)));
  return inspection.targetFor(path, (file) => own.has(file)) ?? inspection.overlayTarget(overlay, path);
}

function refuseForSops({ sops, keys }: Target, bytes: Buffer | undefined): void {
  // `sops set` would say that all is well, and change nothing.
  if (sops === "binary") throw new Refusal("SOPS has encrypted it whole, so only sops edit can change it");
  if (sops && keys.some((key) => typeof key === "number") && /- ENC\[.*type:comment\]/.test(String(bytes)))
    throw new Refusal("a list in it has comments, which sops counts as elements; use sops edit");
}

/** The value as a config file has to write it, for it to be data. */
function escaped(value: unknown): unknown {
  if (typeof value === "string") return value.split("${").join("$${");
  if (Array.isArray(value)) return value.map(escaped);
  return isTable(value)
    ? Object.fromEntries(
        Object.entries(value).map(([key, child]) => [needsEscape(key) ? `$${key}` : key, escaped(child)]),
      )
    : value;
}

/** Loads the edited text in every view, and refuses if it adds an issue or changes another key. Gives the first view's load. */
async function prove(
  path: Path,
  value: unknown,
  target: Target,
  views: readonly View[],
  reload: (options: LoadOptions) => Promise<Inspection>,
): Promise<Inspection> {
  // Without an element, those after it move up.
  const scope = value === undefined && typeof path.at(-1) === "number" ? path.slice(0, -1) : path;
  const touches = (other: Path) => startsWith(other, scope) || startsWith(scope, other);
  const idOf = ({ issue }: Reported) =>
    JSON.stringify([issue.code, issue.path, issue.rule, startsWith(issue.path, path) && issue.message]);
  const loads: Inspection[] = [];
  for (const { options, inspection } of views) {
    if (loads.length > 0 && !inspection.files.includes(target.file) && existsSync(target.file)) continue;
    const after = await reload(options);
    loads.push(after);
    const where = typeof options.profile === "string" ? ` in the profile ${inline(options.profile)}` : "";
    const known = new Set(inspection.reports().map(idOf));

    const added = after
      .reports()
      .filter((one) => (!one.isWarning || one.issue.code === "unknown-key") && !known.has(idOf(one)));
    if (added.length > 0) {
      const shown = added.map(({ issue }) => formatIssue(target.sops ? withoutValue(issue, value) : issue, after.cwd));
      throw new Refusal(`the edit would add ${counted(added.length, "problem")}${where}\n\n${shown.join("\n\n")}`);
    }
    const others = after
      .changesSince(inspection, { isWritten: true })
      .filter((one) => !touches(one.path) && !one.reads.some(touches));
    if (others.length > 0)
      throw new Refusal(
        `the edit would also change ${listed(
          others.slice(0, 5).map(({ label }) => label),
          "and",
        )}${where}`,
      );
  }
  const [after] = loads;
  if (!after || (value !== undefined && !after.isWrittenAs(path, target.file, value)))
    throw new Refusal("the edited text would not give this value; edit the file by hand");
  return after;
}

/** The draft of an encrypted file has the new value in plain text, so its load does not know it for a secret. */
function withoutValue({ code, path, origin, message }: Issue, value: unknown): Issue {
  const rule = message.replace(/, got .*/s, "");
  return { code, path, origin, message: value === "" ? rule : rule.replaceAll(String(value), REDACTED) };
}
