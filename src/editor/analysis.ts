import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import type { Position as EditorPosition, Range as EditorRange, Location } from "vscode-languageserver";
import type { FileCache, LoadOptions, ProfileLoad, Range, Setting } from "../cli/inspection/index.js";
import { eachProfile, Inspection, inline, isNewIn, profileLabel } from "../cli/inspection/index.js";
import type { Spot } from "./protocol.js";

/** One load of a project. With `isLocal`, it has the local files that the one before it lacks. */
export interface View extends ProfileLoad {
  readonly isLocal: boolean;
}

/** A project's loads in every profile, kept current with the unsaved texts and the disk. */
export class Analysis {
  readonly drafts = new Map<string, string>();
  readonly options: LoadOptions;
  readonly #cache: FileCache = new Map();
  #views: View[] | undefined;
  /** How to load each file. It outlasts a load that stops before it reaches the file. */
  readonly #readers = new Map<string, Pick<LoadOptions, "profile" | "local">>();

  constructor(
    options: LoadOptions,
    private readonly profiles: readonly string[] | undefined,
  ) {
    // Offline, `sops: true` runs nothing.
    this.options = { ...options, offline: true, signal: undefined };
  }

  edit(file: string, text: string | null): void {
    if (text === null) this.drafts.delete(file);
    else this.drafts.set(file, text);
    this.#views = undefined;
  }

  /** Looks at the disk, and says whether the loads have to be made again. */
  hasChangedOnDisk(): boolean {
    const isStale = this.#views?.some(({ inspection }) => inspection.isStale()) === true;
    if (isStale) this.#views = undefined;
    return isStale;
  }

  async views(): Promise<View[]> {
    if (this.#views) return this.#views;
    const views: View[] = [];
    const how = () => ({ cache: this.#cache, drafts: this.drafts });
    for await (const { profile, inspection } of eachProfile(this.options, this.profiles, how)) {
      // Most projects have no local file, and then one load serves for both.
      const isLocal = inspection.files.some((file) => /\.local(?:\.|$)/i.test(basename(file)));
      if (isLocal)
        views.push({
          profile,
          isLocal: false,
          inspection: await Inspection.of({ ...this.options, profile: profile || false, local: false }, how()),
        });
      views.push({ profile, isLocal, inspection });
      // The look for other profiles' files is part of what is watched.
      inspection.profilesOnDisk();
    }
    const read = new Set<string>();
    for (const { profile, isLocal, inspection } of views)
      for (const file of inspection.files)
        if (isNewIn(read, file)) this.#readers.set(file, { profile: profile || false, local: isLocal });
    for (const file of this.#cache.keys()) if (!read.has(file)) this.#cache.delete(file);
    this.#views = views;
    return views;
  }

  /** A load in which a file has another text. `undefined` if no profile reads that file. */
  async trying(file: string, text: string): Promise<Inspection | undefined> {
    const reader = this.#readers.get(file);
    return (
      reader &&
      Inspection.of(
        { ...this.options, ...reader },
        { cache: this.#cache, drafts: new Map(this.drafts).set(file, text) },
      )
    );
  }

  textOf(file: string): string {
    return (this.drafts.get(file) ?? String(this.#cache.get(file)?.content ?? ""))
      .replace(/^\ufeff/, "")
      .replace(/\r\n?/g, "\n");
  }
}

/** `production`, `production + local`, `local`, or `no profile`. */
export const labelOf = ({ profile, isLocal }: View) =>
  isLocal ? [inline(profile), "local"].filter(Boolean).join(" + ") : profileLabel(profile);

/** The labels of some views, less each local one that only repeats its profile's. */
export function labelsOf(views: readonly View[]): string[] {
  const isRepeat = (view: View) =>
    view.isLocal &&
    views.some((other) => other !== view && (other.isLocal ? other.profile === "" : other.profile === view.profile));
  return views.filter((view) => !isRepeat(view)).map(labelOf);
}

export function editorRange({ start, end }: Pick<Range, "start" | "end">): EditorRange {
  return {
    start: { line: start.line - 1, character: start.column - 1 },
    end: { line: end.line - 1, character: end.column - 1 },
  };
}

export const locationOfRange = (range: Range): Location => ({
  uri: pathToFileURL(range.file).href,
  range: editorRange(range),
});

export function contains(range: Range | undefined, { line, character }: EditorPosition): boolean {
  if (!range) return false;
  const { start, end } = editorRange(range);
  return (line - start.line || character - start.character) >= 0 && (end.line - line || end.character - character) >= 0;
}

/** What a load sets at a spot. A key wins over a value, since a section's value starts where its first key does. */
export function settingsAt({ inspection }: View, { file, position }: Spot): Setting[] {
  const own = inspection.outline().settings.filter((setting) => setting.file === file && setting.path.length > 0);
  const onKey = own.filter((setting) => contains(setting.key(), position));
  return onKey.length > 0 ? onKey : own.filter((setting) => contains(setting.value(), position)).slice(-1);
}
