import type { Disk } from "../files/disk.js";
import type { FileRecord } from "../files/record.js";
import type { Contents } from "../files/virtual-disk.js";
import { withFiles } from "../files/virtual-disk.js";
import type { Settings } from "../layers/loading.js";
import { isLocalFile } from "../layers/local.js";
import { profileMeant } from "../layers/profiles.js";
import type { LoadOptions, LoadResult } from "../load/options.js";
import { LOAD, type Load } from "../load/result.js";
import { settingsOf } from "../load/settings.js";
import { type RunOptions, runLoad } from "../load/steps.js";
import { FilesRead } from "../load/watch/files-read.js";
import type { ConfigWatcher, WatchOptions } from "../load/watch/options.js";
import { startWatcher } from "../load/watch/watcher.js";
import type { ConfigError, Issue, Origin } from "../model/issues/issue.js";
import { isList } from "../model/merge/edits.js";
import { type Path, startsWith, valueAt } from "../model/path.js";
import { toJson } from "../model/serialize.js";
import { once } from "../model/value.js";
import { pathIn } from "../report/explain.js";
import type { Secrecy } from "../report/secrecy/index.js";
import { originOf } from "../resolve/blame.js";
import type { Comparing, Comparison } from "./compare/index.js";
import { compare } from "./compare/index.js";
import type { WrittenChange } from "./compare/written.js";
import { writtenChanges } from "./compare/written.js";
import { DestinationCensor } from "./destination/censor.js";
import { unknownsAt } from "./destination/unknowns.js";
import { reportsAt } from "./destination/verdict.js";
import type { Arrival } from "./destination/visit.js";
import { Visit } from "./destination/visit.js";
import { sealing } from "./encryption.js";
import { firstSchemaOf } from "./first-schema.js";
import { environmentFor } from "./handover.js";
import { type Branch, layersOf } from "./layers.js";
import { outlineOfLoad, rangeOfFinding } from "./outline.js";
import { profilesWithFiles, profileWarnings, requiredProfiles } from "./profiles.js";
import { movedPath, readRealPath, realPathOf } from "./real-path.js";
import { remarksOn, type UncheckedRule, uncheckedRules } from "./remarks.js";
import type { Reported } from "./reported.js";
import { SecretSearch } from "./secret-search.js";
import { formatOf, overlayTarget, type Target, targetAtOldPath, targetFor } from "./target.js";
import { isWrittenAs, typedAt } from "./typed.js";
import type { Unknown } from "./unknowns.js";
import { encryptedFiles, unknownsOf } from "./unknowns.js";
import { type Use, usesIn } from "./uses.js";
import type { Explained, KeyInfo, VariableRead } from "./values.js";
import { explainAt, holdsSecret, isOnlyReferences, keyInfo, keysBelow, parsesOf, variablesRead } from "./values.js";
import type { OpenInclude } from "./variable-includes.js";
import { openIncludes } from "./variable-includes.js";
import { type Variable, variablesFor } from "./variables.js";
import type { WrittenSecret } from "./written-secrets.js";
import { writtenSecrets } from "./written-secrets.js";

/** How an inspection is made, as opposed to what it loads. */
export interface Inspecting extends Pick<RunOptions, "onSlow" | "stalled"> {
  /** Texts that are read in the place of files. */
  readonly drafts?: Contents | undefined;
  /** The disk below the drafts, if it is not this machine's. */
  readonly disk?: Disk | undefined;
  /** A spot in the draft of an encrypted file, whose value is to count as encrypted already. */
  readonly sealed?: Target | undefined;
  /** The destination that the program is deployed to. */
  readonly arrival?: Arrival | undefined;
  /** Shared by the inspections of one project, so that each file is parsed once. It holds no file that they do not read. */
  readonly cache?: FileCache | undefined;
}

export type FileCache = Map<string, FileRecord>;

/** One load, good or bad, as the commands and the editor see it. Only `config` and what is asked with `reveal` hold secrets. */
export class Inspection {
  readonly #load: Load;
  readonly #visit: Visit | undefined;

  private constructor(
    load: Load,
    /** The options that it was made with. */
    readonly options: LoadOptions,
    visit?: Visit,
  ) {
    this.#load = load;
    this.#visit = visit;
  }

  /** It does not throw for a bad config, only for a fault of the program's, such as a mistyped option. */
  static async of(options: LoadOptions, how: Inspecting = {}): Promise<Inspection> {
    const { cache, drafts, disk, sealed, arrival, onSlow, stalled } = how;
    const run = (settings: Settings) =>
      runLoad(settings, { onSlow, stalled, canWait: true, earlier: cache && { files: cache } });
    const given = settingsOf(options);
    if (arrival) {
      const visit = new Visit(arrival, given, true);
      const load = await run(visit.settings);
      if (!load.error) return new Inspection(load, options, visit);
      // A real start may expose a value from a Secret, which it does not know for a secret.
      const plain = new Visit(arrival, given, false);
      const passes = !(await run(plain.settings)).error;
      return new Inspection(
        passes ? { ...load, error: undefined, findings: load.findings.filter(({ warning }) => warning) } : load,
        options,
        visit,
      );
    }
    const below = disk ?? given.disk;
    const load = await run({
      ...given,
      disk: drafts?.size ? withFiles(below, drafts) : below,
      surroundings: sealed && sealing(sealed),
    });
    for (const [file, record] of cache ? load.reader.record.files : []) cache?.set(file, record);
    return new Inspection(load, options);
  }

  /** A watcher's last good load. */
  static ofWatcher(watcher: ConfigWatcher, options: LoadOptions): Inspection {
    return new Inspection(Reflect.get(watcher, LOAD), options);
  }

  // What was loaded

  get cwd(): string {
    return this.#load.settings.cwd;
  }

  get name(): string | undefined {
    return this.#load.settings.name;
  }

  get prefix(): string | undefined {
    return this.#load.settings.prefix;
  }

  get files(): string[] {
    return this.#load.reader.files;
  }

  /** The files, less any secret that a path was made from. */
  get shownFiles(): string[] {
    return this.files.map((file) => this.#secrecy.withoutPaths(file));
  }

  /** The config files themselves, as opposed to their overlays and includes. */
  get mainFiles(): string[] {
    return this.#load.roots.flatMap(({ file, overlay }) => (overlay ? [] : file));
  }

  /** Where the search looked, if it found no config file. */
  get nothingFound(): string | undefined {
    return this.#load.nothingFound;
  }

  /** Every profile that has a file, active or not, with those files. */
  readonly profilesOnDisk = once(() => profilesWithFiles(this.#load));

  /** The active profiles, as they may be shown. */
  get profiles(): readonly string[] {
    const censor = this.#censor();
    return this.#load.settings.profiles.map((name) => censor?.profile(name) ?? name);
  }

  /** The profiles that the options, or an include, require an overlay for. */
  get requiredProfiles(): string[] {
    return requiredProfiles(this.#load);
  }

  /** The files that hold one developer's own settings. */
  get localFiles(): string[] {
    return this.files.filter(isLocalFile);
  }

  /** The format that the load has read a file in. `variables` is a `.env` file whose lines are variables. */
  formatOf(file: string): string | undefined {
    const { reader, fields } = this.#load;
    if (fields.walk.includer.environment.groups.some(({ root }) => root?.document.origin.file === file))
      return "variables";
    const [parsed] = parsesOf(reader, file);
    return parsed && formatOf(parsed);
  }

  /** The includes that read a variable which is not set. */
  openIncludes(): OpenInclude[] {
    return openIncludes(this.#load);
  }

  /** The files that SOPS has encrypted. */
  get encryptedFiles(): string[] {
    return [...encryptedFiles(this.#load).keys()];
  }

  /** The layers, lowest first, with their includes. */
  layers(): Branch[] {
    return layersOf(this.#load, (origin) => this.#secrecy.origin(origin));
  }

  /** Each config file, with the path at which its content stands. */
  uses(): Use[] {
    const secrecy = this.#secrecy;
    return usesIn(this.#load).filter(({ file }) => secrecy.withoutPaths(file) === file);
  }

  /** Whether a load would now see other files or contents. */
  isStale(): boolean {
    return this.#load.reader.record.changed();
  }

  // What is wrong

  get error(): ConfigError | undefined {
    return this.#load.error;
  }

  readonly reports = once((): Reported[] => {
    const load = this.#load;
    const findings = [...profileWarnings(load, this.profilesOnDisk), ...load.findings];
    const reports = (findings.length > 0 ? load.report().reports(findings) : []).map(({ finding, issue, frame }) => ({
      finding,
      issue,
      frame,
      isWarning: finding.warning === true,
      range: () => (issue.origin.file === finding.origin.file ? rangeOfFinding(finding, load) : undefined),
      rename: finding.rename,
    }));
    const censor = this.#censor();
    return this.#visit && censor ? reportsAt(this.#visit, censor, load, reports) : reports;
  });

  get warnings(): Issue[] {
    return this.reports().flatMap(({ issue, isWarning }) => (isWarning ? issue : []));
  }

  /** What is only untidy, and fails no check. */
  remarks(): Issue[] {
    const found = remarksOn(this.#load);
    return found.length > 0 ? this.#load.report().issues(found) : [];
  }

  /** All that this load has not checked. */
  unknowns(): Unknown[] {
    const usual = unknownsOf(this.#load);
    const censor = this.#censor();
    return this.#visit && censor ? unknownsAt(this.#visit, censor, this.#load, usual) : usual;
  }

  /** The keys that an offline load passed over. */
  get unchecked(): Path[] {
    return this.#load.unchecked.map((path) => this.shownPath(path));
  }

  uncheckedRules(): UncheckedRule[] {
    return uncheckedRules(this.#load).map(({ path, rules }) => ({ path: this.shownPath(path), rules }));
  }

  // The values

  get config(): unknown {
    return this.#load.config;
  }

  /** Throws for a bad config. */
  result(): LoadResult {
    return this.#load.result();
  }

  /** Reads a path as people type it: `hosts[0].name`. */
  pathOf(text: string): Path {
    return pathIn(this.error ? this.#load.input : this.config, text);
  }

  /** A path with the schema's own keys in the place of aliases, and numbers for the positions in lists. */
  realPath(path: Path): Path {
    return realPathOf(this.#load, path);
  }

  /** Reads a path to be edited. It may name an element by its id, and a key with dots needs no quotes if it exists. */
  readRealPath(text: string): Path {
    return readRealPath(this.#load, text);
  }

  /** Where a path leads now, if it is the old path of a key with a `movedFrom` mark. */
  movedPath(path: Path): Path | undefined {
    return movedPath(this.#load, path);
  }

  /** How many elements the list at a path has. `undefined` if there is something else. */
  lengthAt(path: Path): number | undefined {
    const { fields } = this.#load;
    const field = fields.at(path);
    return field.top === undefined || isList(field.top.value) ? [...fields.childrenOf(field).keys()].length : undefined;
  }

  /** The files that set a path. */
  filesAt(path: Path): string[] {
    return this.#load.fields.at(path).given.flatMap(({ document }) => document.origin.file ?? []);
  }

  /** A path as it may be shown, since a key can be a secret. */
  shownPath(path: Path): Path {
    return this.#secrecy.path(path);
  }

  isUnchecked(path: Path): boolean {
    return this.#load.unchecked.some((other) => startsWith(path, other) || startsWith(other, path));
  }

  /** Whether the value at a path would be shown as anything else than it is. */
  holdsSecret(path: Path): boolean {
    return holdsSecret(this.#load, path, valueAt(this.config, path));
  }

  originAt(path: Path): Origin {
    return this.#secrecy.origin(originOf(this.#load.fields.at(path)));
  }

  /** What stands at a path, even while the config is invalid. */
  explain(path: Path, reveal = false): Explained | undefined {
    return explainAt(this.#load, path, reveal);
  }

  /** What the schema says of the key at a path, in the branch that the config takes. */
  keyAt(path: Path): KeyInfo {
    return keyInfo(this.#load, path);
  }

  /** The keys that may stand in the object at a path, and those that it has. */
  keysBelow(path: Path): { allowed: string[]; present: string[] } {
    return keysBelow(this.#load, path);
  }

  /** Where each file sets which key, and what it includes. */
  readonly outline = once(() => outlineOfLoad(this.#load));

  /** The config as variables, each under the name that the loader itself would read. */
  variables(config: unknown, reveal: boolean): Variable[] {
    return variablesFor(this.#load, config, reveal);
  }

  /** The `${VAR}`s that the files read. */
  variablesRead(): VariableRead[] {
    return variablesRead(this.#load);
  }

  /** The environment for a program that `inlay run` starts. */
  environment(passesDotenv: boolean): Promise<Record<string, string | undefined>> {
    return environmentFor(this.#load, this.options, passesDotenv);
  }

  /** A text with the secrets taken out. */
  redact(text: string): string {
    return this.#secretTexts().scrub(text);
  }

  readonly #secretTexts = once(() => this.#load.report().secretTexts(this.#load.config));

  /** The search for the secret values of some loads. `allowed` are the keys whose values may appear. */
  static secrets(inspections: readonly Inspection[], allowed: readonly string[]): SecretSearch {
    return new SecretSearch(
      inspections.map((one) => one.#load),
      allowed,
    );
  }

  /** The secrets that stand in the config's own files as plain text. */
  writtenSecrets(): WrittenSecret[] {
    return writtenSecrets(this.#load);
  }

  /** A test for the files that belong to the config, other profiles' overlays among them. */
  ownFiles(): (file: string) => boolean {
    const files = new FilesRead(this.#load.settings.secretsDirs);
    files.note(this.#load);
    const dotenvs = [...this.profilesOnDisk().values()].flat();
    return (file) => dotenvs.includes(file) || files.has(file, []);
  }

  /** How this config differs from an earlier one. */
  changesSince(before: Inspection, how: Comparing): Comparison {
    return compare(before.#load, this.#load, how);
  }

  /** What the layers give differently from an earlier load of the same config. */
  writtenSince(before: Inspection): WrittenChange[] {
    return writtenChanges(before.#load, this.#load);
  }

  /** Where a value would have to be written, among the files that pass a test. */
  targetFor(path: Path, isOwn: (file: string) => boolean): Target | undefined {
    return targetFor(this.#load, path, isOwn);
  }

  /** Where a file has a key under its path from before a `movedFrom`. */
  targetAtOldPath(path: Path, isOwn: (file: string) => boolean): Target | undefined {
    return targetAtOldPath(this.#load, path, isOwn);
  }

  /** The profile with files that a name was probably meant to be, unless it has files itself. */
  profileMeant(typed: string): string | undefined {
    const known = [...this.profilesOnDisk().keys(), ...this.requiredProfiles];
    return known.includes(typed) ? undefined : profileMeant(typed, known);
  }

  /** Whether a value would be, or hold, a secret at a path. */
  isSecretAs(path: Path, value: unknown): boolean {
    if (isOnlyReferences(value)) return false;
    return toJson(this.#load.report().redactor.input(value, this.#load.fields.at(path))) !== toJson(value);
  }

  /** Whether a file gives this value at a path, whatever a higher layer does. */
  isWrittenAs(path: Path, file: string, value: unknown): boolean {
    return isWrittenAs(this.#load, path, file, value);
  }

  /** The root of an overlay, which need not exist yet. */
  overlayTarget(overlay: string, path: Path): Target {
    return overlayTarget(this.#load, overlay, path);
  }

  /** A text from the command line, in the type that the schema wants at a path. */
  typed(path: Path, text: string): Promise<unknown> {
    return typedAt(this.#load, path, text);
  }

  /** The source text of a first schema for some loads of one config. `variables` is what a `custom-environment-variables` file has. */
  static firstSchema(
    inspections: readonly Inspection[],
    library: "valibot" | "zod",
    variables: unknown,
  ): string | undefined {
    return firstSchemaOf(
      inspections.map((one) => one.#load),
      library,
      variables,
    );
  }

  /** Only a load at a destination has one. */
  readonly #censor = once(() => {
    if (!this.#visit) return undefined;
    const named = [...this.profilesOnDisk().keys(), ...this.requiredProfiles];
    return new DestinationCensor(this.#load, this.#visit.destination, this.#visit.disk, named);
  });

  get #secrecy(): Secrecy {
    return this.#load.report().secrecy;
  }
}

/** `watchConfig` for a program that is restarted at each change, so that `restartRequired` refuses none. */
export function watchForRestarts(options: WatchOptions): Promise<ConfigWatcher> {
  // Only `subscribe` has a narrower type there.
  return startWatcher(options, true) as Promise<ConfigWatcher>;
}
