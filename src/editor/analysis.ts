import { pathToFileURL } from "node:url";
import type { Position as EditorPosition, Range as EditorRange, Location } from "vscode-languageserver";
import type { FileCache, ProfileLoad, Range, Setting, Setup } from "../inspection/index.js";
import { eachProfile, type Inspection, realPath } from "../inspection/index.js";
import { inline, profileLabel } from "../model/issues/wording.js";
import { cached, isNewIn } from "../model/value.js";
import type { Spot } from "./protocol.js";

/** One load of a project. With `isLocal`, it has the local files that the one before it lacks. */
export interface View extends ProfileLoad {
  readonly isLocal: boolean;
}

/** Offline, `sops: true` runs nothing. */
const OFFLINE = { offline: true, signal: undefined };

/** A project's loads in every profile, kept current with the unsaved texts and the disk. */
export class Analysis {
  /** By real path, as the server names files. */
  readonly #drafts = new Map<string, string>();
  /** The real path of each file that a load reads. It differs where a link leads to the file. */
  readonly #realPaths = new Map<string, string>();
  readonly #cache: FileCache = new Map();
  #views: View[] | undefined;
  /** How to load each file. It outlasts a load that stops before it reaches the file. */
  readonly #readers = new Map<string, Pick<View, "profile" | "isLocal"> & { readonly format: string | undefined }>();

  constructor(readonly setup: Setup) {}

  edit(file: string, text: string | null): void {
    if (text === null) this.#drafts.delete(file);
    else this.#drafts.set(file, text);
    this.#views = undefined;
  }

  /** Looks at the disk, and says whether the loads have to be made again. */
  hasChangedOnDisk(): boolean {
    if (!this.#views?.some(({ inspection }) => inspection.isStale())) return false;
    this.#views = undefined;
    this.#realPaths.clear();
    return true;
  }

  async views(): Promise<View[]> {
    if (this.#views) return this.#views;
    const drafts = this.#draftsByName();
    const views = await this.#load(drafts);
    const read = new Set<string>();
    for (const { profile, isLocal, inspection } of views) {
      for (const file of inspection.files.filter((one) => isNewIn(read, one))) {
        this.#readers.set(file, { profile, isLocal, format: inspection.formatOf(file) });
        cached(this.#realPaths, file, () => realPath(file));
      }
    }
    // Only a load shows by which other names an unsaved file is read.
    if (this.#draftsByName().size > drafts.size) return this.views();
    for (const file of this.#cache.keys()) if (!read.has(file)) this.#cache.delete(file);
    this.#views = views;
    return views;
  }

  async #load(drafts: ReadonlyMap<string, string>): Promise<View[]> {
    const views: View[] = [];
    const how = { cache: this.#cache, drafts };
    for await (const { profile, inspection } of eachProfile(this.setup, OFFLINE, how)) {
      // Most projects have no local file, and then one load serves for both.
      const isLocal = inspection.localFiles.length > 0;
      if (isLocal)
        views.push({
          profile,
          isLocal: false,
          inspection: await this.setup.inspectIn(profile, { ...OFFLINE, local: false }, how),
        });
      views.push({ profile, isLocal, inspection });
      // The look for other profiles' files is part of what is watched.
      inspection.profilesOnDisk();
    }
    return views;
  }

  #draftsByName(): Map<string, string> {
    const drafts = new Map(this.#drafts);
    for (const [name, real] of this.#realPaths) {
      const text = this.#drafts.get(real);
      if (text !== undefined) drafts.set(name, text);
    }
    return drafts;
  }

  /** The name by which the loads know the file at a real path. */
  nameOf(real: string): string {
    if (this.#realPaths.has(real)) return real;
    return [...this.#realPaths].find(([, other]) => other === real)?.[0] ?? real;
  }

  realPathOf(file: string): string {
    return this.#realPaths.get(file) ?? file;
  }

  /** The format that a load reads a file in. */
  formatOf(file: string): string | undefined {
    return this.#readers.get(file)?.format;
  }

  /** A load in which a file has another text. `undefined` if no profile reads that file. */
  async trying(file: string, text: string): Promise<Inspection | undefined> {
    const reader = this.#readers.get(file);
    const how = { cache: this.#cache, drafts: this.#draftsByName().set(file, text) };
    return reader && this.setup.inspectIn(reader.profile, { ...OFFLINE, local: reader.isLocal }, how);
  }

  textOf(file: string): string {
    const text = this.#drafts.get(this.realPathOf(file)) ?? String(this.#cache.get(file)?.content ?? "");
    return text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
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
  const onAlias = own.filter((setting) => contains(setting.alias(), position));
  if (onAlias.length > 0) return preferOwn(onAlias);
  const onAnchor = own.filter((setting) => contains(setting.anchor(), position));
  if (onAnchor.length > 0) return preferOwn(onAnchor).slice(0, 1);
  const onKey = own.filter((setting) => contains(setting.key(), position));
  if (onKey.length > 0) return [...new Set([...preferOwn(onKey), ...onKey])];
  return preferOwn(own.filter((setting) => contains(setting.value(), position))).slice(-1);
}

/** An anchor's text also stands for each alias of it, but it is about the key that it is written under. */
function preferOwn(settings: Setting[]): Setting[] {
  const own = settings.filter((setting) => !setting.isBorrowed());
  return own.length > 0 ? own : settings;
}
