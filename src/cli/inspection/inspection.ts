import type { FileRecord } from "../../files/record.js";
import { SecretSearch } from "../../integrations/shared/secret-search.js";
import { profilesOnDisk } from "../../layers/profiles.js";
import type { LoadOptions, LoadResult } from "../../load/options.js";
import { LOAD, type Load } from "../../load/result.js";
import { settingsOf } from "../../load/settings.js";
import { type RunOptions, runLoad } from "../../load/steps.js";
import { FilesRead } from "../../load/watch/files-read.js";
import type { ConfigWatcher, WatchOptions } from "../../load/watch/options.js";
import { startWatcher } from "../../load/watch/watcher.js";
import type { ConfigError, Issue, Origin } from "../../model/issues/issue.js";
import { type Path, startsWith, valueAt } from "../../model/path.js";
import { once } from "../../model/value.js";
import { pathIn } from "../../report/explain.js";
import type { Secrecy } from "../../report/secrecy/index.js";
import { originOf } from "../../resolve/blame.js";
import { type Comparing, compare, type Difference } from "./compare.js";
import { firstSchemaOf } from "./first-schema.js";
import { environmentFor } from "./handover.js";
import { type Branch, layersOf } from "./layers.js";
import { outlineOfLoad, type Range, rangeOfFinding } from "./outline.js";
import { profileWarnings } from "./profile-warnings.js";
import { remarksOn, type UncheckedRule, uncheckedRules } from "./remarks.js";
import { toJson } from "./serialize.js";
import { isWrittenAs, overlayTarget, realPathOf, type Target, targetFor, typedAt } from "./target.js";
import { type Use, usesIn } from "./uses.js";
import type { Explained, KeyInfo, Placeholder } from "./values.js";
import { explainAt, holdsSecret, keyInfo, keysBelow, placeholdersIn } from "./values.js";
import { type Variable, variablesFor } from "./variables.js";

/** How an inspection is made, as opposed to what it loads. */
export interface Inspecting extends Pick<RunOptions, "onSlow" | "stalled"> {
  /** Texts that are read in the place of files. */
  readonly drafts?: ReadonlyMap<string, string> | undefined;
  /** Shared by the inspections of one project, so that each file is parsed once. It holds no file that they do not read. */
  readonly cache?: FileCache | undefined;
}

export type FileCache = Map<string, FileRecord>;

/** An issue or a warning, with what a tool needs to show it. */
export interface Reported {
  readonly issue: Issue;
  readonly isWarning: boolean;
  frame(): string | undefined;
  /** The bad value or key itself, if it is in a file. */
  range(): Range | undefined;
  /** The key that should stand in that range instead. */
  readonly rename?: string | undefined;
}

/** One load, good or bad, as the commands and the editor see it. Only `config` and what is asked with `reveal` hold secrets. */
export class Inspection {
  readonly #load: Load;

  private constructor(load: Load) {
    this.#load = load;
  }

  /** It does not throw for a bad config, only for a fault of the program's, such as a mistyped option. */
  static async of(options: LoadOptions, { cache, drafts, ...how }: Inspecting = {}): Promise<Inspection> {
    const load = await runLoad(
      { ...settingsOf(options), ...(drafts && { drafts }) },
      { ...how, canWait: true, earlier: cache && { files: cache } },
    );
    for (const [file, record] of cache ? load.reader.record.files : []) cache?.set(file, record);
    return new Inspection(load);
  }

  /** A watcher's last good load. */
  static ofWatcher(watcher: ConfigWatcher): Inspection {
    return new Inspection(Reflect.get(watcher, LOAD));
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

  /** The config files themselves, as opposed to their overlays and includes. */
  get mainFiles(): string[] {
    return this.#load.roots.flatMap(({ file, overlay }) => (overlay ? [] : file));
  }

  /** Where the search looked, if it found no config file. */
  get nothingFound(): string | undefined {
    return this.#load.nothingFound;
  }

  /** Every profile that has a file, active or not, with those files. */
  readonly profilesOnDisk = once(() => profilesOnDisk(this.#load.roots, this.#load.fields.walk.includer));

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
    return (findings.length > 0 ? load.report().reports(findings) : []).map(({ finding, issue, frame }) => ({
      issue,
      frame,
      isWarning: finding.warning === true,
      range: () => (issue.origin.file === finding.origin.file ? rangeOfFinding(finding, load) : undefined),
      rename: finding.rename,
    }));
  });

  get warnings(): Issue[] {
    return this.reports().flatMap(({ issue, isWarning }) => (isWarning ? issue : []));
  }

  /** What is only untidy, and fails no check. */
  remarks(): Issue[] {
    const found = remarksOn(this.#load);
    return found.length > 0 ? this.#load.report().issues(found) : [];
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
  placeholders(): Placeholder[] {
    return placeholdersIn(this.#load);
  }

  /** The environment for a program that `inlay run` starts, given the options that this was made with. */
  environment(options: LoadOptions, passesDotenv: boolean): Promise<Record<string, string | undefined>> {
    return environmentFor(this.#load, options, passesDotenv);
  }

  /** A text with the secrets taken out. */
  redact(text: string): string {
    return this.#secretTexts().scrub(text);
  }

  readonly #secretTexts = once(() => this.#load.report().secretTexts(this.#load.config));

  secrets(allowed: readonly string[]): SecretSearch {
    return new SecretSearch([this.#load], allowed);
  }

  /** A test for the files that belong to the config, other profiles' overlays among them. */
  ownFiles(): (file: string) => boolean {
    const files = new FilesRead(this.#load.settings.secretsDirs);
    files.note(this.#load);
    const dotenvs = [...this.profilesOnDisk().values()].flat();
    return (file) => dotenvs.includes(file) || files.has(file, []);
  }

  /** How this config differs from an earlier one. */
  changesSince(before: Inspection, how?: Comparing): Difference[] {
    return compare(before.#load, this.#load, how);
  }

  /** Where a value would have to be written, among the files that pass a test. */
  targetFor(path: Path, isOwn: (file: string) => boolean): Target | undefined {
    return targetFor(this.#load, path, isOwn);
  }

  /** Whether a value would be, or hold, a secret at a path. */
  isSecretAs(path: Path, value: unknown): boolean {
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

  /** The source text of a first schema for some loads of one config. */
  static firstSchema(inspections: readonly Inspection[], library: "valibot" | "zod"): string | undefined {
    return firstSchemaOf(
      inspections.map((one) => one.#load),
      library,
    );
  }

  get #secrecy(): Secrecy {
    return this.#load.report().secrecy;
  }
}

/** `watchConfig` for a program that is restarted at each change, so that `restartRequired` refuses none. */
export function watchForRestarts(options: WatchOptions): Promise<ConfigWatcher> {
  // Only `subscribe` has a narrower type there.
  return startWatcher(options, true) as Promise<ConfigWatcher>;
}
