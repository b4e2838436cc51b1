import { basename, dirname, extname } from "node:path";
import { asLiteral, LITERAL, resolvePackage, resolvePath } from "../../files/paths.js";
import { type Parsed, parsedFrom } from "../../formats/parse.js";
import { asProblem, type Finding, Problem, stopAtLimit } from "../../model/issues/finding.js";
import { pastLimit } from "../../model/issues/limits.js";
import { shortPath } from "../../model/issues/wording.js";
import { locationAt, spanIn } from "../../model/merge/locate.js";
import { type Document, type Include, includesOf, type Piece } from "../../model/merge/piece.js";
import { surviving } from "../../model/merge/stack.js";
import { formatPath, type Path, toPath, valueAt } from "../../model/path.js";
import { SharedWork } from "../../model/shared-work.js";
import { cached } from "../../model/value.js";
import { abandon, all, andThen, attempt, type Eventually, isPromise, mapAll } from "../../model/waiting.js";
import { isPassedOver, type Loading } from "../loading.js";
import { openFile } from "../open.js";
import { fillPath } from "../placeholders/fill.js";
import { type Family, familyOf, lackingProfiles, overlaysOf, requiredOverlayMessage } from "../search/overlays.js";
import { isManifest, keyInManifest } from "../search/places.js";
import type { FileRequest } from "../search/roots.js";
import type { Environment } from "../variables/environment.js";
import { CycleCheck } from "./cycle.js";
import { expandDirectives } from "./directives.js";
import { configPath, findingInText, pathOfDocument } from "./findings.js";
import { type Expanded, FilePart, Included, type Weight, weigh } from "./included.js";
import { joinMatches, matchesOf } from "./matches.js";
import { type Reference, readReference } from "./reference.js";

/** A reference whose variables are filled in. `pick` stays as written for messages, since a variable may hold a secret. */
type FilledReference = Reference & {
  readonly keys: Path | undefined;
  /** For a glob: `target` with the text of its variables escaped, since that is a literal path. */
  readonly pattern?: string | undefined;
  readonly isOverlay?: boolean;
  /** Why a key of `pick` was not filled in. It counts only if the file lacks that key as it is written. */
  readonly unfilled?: Problem | undefined;
};

/** An include with `${…}` in its path or in its `pick`. */
export interface VariableInclude {
  readonly reference: Reference;
  readonly holder: Document;
}

/** A document that is being expanded. `id` is that of its file, if it has one. */
interface Job {
  readonly id: string | undefined;
  readonly expanded: Expanded;
}

/** Loads files and follows their includes. Those that have to be waited for load side by side. One serves one load. */
export class Includer {
  readonly #files = new SharedWork<Expanded>();
  readonly #opened = new Map<string, Eventually<Parsed>>();
  readonly #cycles: CycleCheck;

  /** The paths of includes, or the parts of them, that came from a value. A secret among them stays one. */
  readonly givenPaths: Piece[] = [];
  /** The includes with `overlays`, and every match of an `as: profiles` with its profile, active or not. */
  readonly families: Family[] = [];
  readonly profileFiles = new Map<string, string>();
  /** The profiles that an include requires an overlay for, active or not. */
  readonly requiredProfiles = new Set<string>();
  /** The includes that other variables could lead to other files. */
  readonly variableIncludes: VariableInclude[] = [];

  constructor(
    readonly loading: Loading,
    readonly environment: Environment,
  ) {
    this.#cycles = new CycleCheck(loading.cwd);
  }

  /** A file with all that it includes. Throws a `Problem` if the fault lies with whoever named the file. */
  file(file: string, request: FileRequest, from?: Include, asker?: string): Eventually<Expanded> {
    const format = request.format ?? this.loading.formats.nameFor(file) ?? "text";
    const isHidden = request.secret || from?.holder.traits.hidden;
    const id = `${format}:${request.encoding ?? ""}:${request.key ?? ""}:${isHidden || request.secret}:${file}`;
    const result = this.#files.get(id, asker, () => {
      const open = () => openFile(file, format, request.encoding, this.environment, this.loading);
      const { surroundings } = this.loading;
      const opened = cached(this.#opened, id, () => (surroundings ? surroundings.open(file, format, open) : open()));
      return andThen(opened, (parsed) => {
        const { text } = parsed;
        const isPublic = request.secret === false && !parsed.traits.hidden;
        const secrecy = isHidden ? { secret: true, hidden: true } : isPublic && { secret: false };
        const traits = { ...parsed.traits, ...secrecy };
        // Only a file with includes of its own can be in a cycle, which spares the others a look at their real path.
        if (parsed.dollarKeys && !traits.data) this.#cycles.check(file, from);
        const prefix = request.key === undefined ? undefined : keyInManifest(parsed.value, request.key);
        const role = traits.data ? "other" : "config";
        const origin = { kind: "file", file } as const;
        return this.#expand(id, { origin, folder: dirname(file), traits, text, prefix, role, from }, parsed);
      });
    });
    return andThen(result, (expanded) => {
      if (expanded.isUnknown) this.loading.unchecked.push(pathOfDocument({ ...expanded.document, from }));
      return expanded;
    });
  }

  /** A value that is in no file, checked like one. Its directives run unless the document is data. */
  value(document: Document, value: unknown): Eventually<Expanded> {
    return this.#expand(undefined, document, parsedFrom(value, this.loading.limits));
  }

  /** The file of a path that the schema says to include. */
  fileAt(path: Piece, from: Include): Eventually<Expanded> {
    this.givenPaths.push(path);
    const file = resolvePath(String(path.value), from.holder.folder);
    return andThen(this.file(file, {}, from), (expanded) => {
      this.#cycles.check(file, from);
      this.#checkDepth(from, expanded.height);
      return expanded;
    });
  }

  #expand(id: string | undefined, document: Document, parsed: Parsed): Eventually<Expanded> {
    const value = document.prefix ? (valueAt(parsed.value, document.prefix) ?? undefined) : parsed.value;
    const { size, depth, isUnknown } = parsed;
    const expanded: Expanded = { document, value, isUnknown, size, depth, height: 0, includes: [] };
    for (const warning of parsed.warnings) note(expanded, findingInText(warning, document, true));
    if (parsed.failure) note(expanded, findingInText(parsed.failure, document));
    if (!parsed.dollarKeys || document.traits.data) return expanded;

    const job = { id, expanded };
    const waits: PromiseLike<unknown>[] = [];
    const checks: (() => void)[] = [];
    expanded.value = expandDirectives(value, {
      document,
      follow: (written, at, imported) => {
        const include = new Included([]);
        const done = andThen(this.#follow(job, written, at, imported), (parts) => Object.assign(include, { parts }));
        // It is awaited below. If a limit throws first, its rejection must not go unhandled.
        abandon(done);
        if (isPromise(done)) waits.push(done);
        return include;
      },
      afterwards: (check) => checks.push(check),
      complain: (problem, at) => this.#complain(job, problem, at),
    });
    return andThen(all(waits), () => {
      for (const check of checks) check();
      return expanded;
    });
  }

  #follow(job: Job, written: unknown, at: Path, imported: boolean): Eventually<unknown[]> {
    const follow = (entry: unknown, entryAt: Path) => {
      let reference: Reference | undefined;
      const read = () => {
        reference = readReference(entry, entryAt, this.loading.formats);
        return this.#parts(job, reference, imported);
      };
      return attempt(read, (caught) => {
        const problem = asProblem(caught);
        if (problem.code !== "not-found" || !reference?.optional) {
          this.#complain(job, problem, problem.where.at ?? reference?.targetAt ?? entryAt, at);
        }
        return [];
      });
    };
    if (!Array.isArray(written)) return follow(written, at);
    const entries = mapAll(written, (entry, index) => follow(entry, [...at, index]));
    return andThen(entries, (parts) => parts.flat());
  }

  #parts(job: Job, written: Reference, imported: boolean): Eventually<unknown[]> {
    const holder = job.expanded.document;
    const reference = this.#filled(written, holder);
    if (!reference) return [];
    const { target } = reference;
    if (target === "")
      throw new Problem("not-found", 'this path is empty once it is filled in; add "optional: true" if that is fine');
    if (/^[a-z][a-z\d+]+:\/\//i.test(target))
      throw new Problem(
        "not-found",
        "an include is a file, and this is a URL; download it first, or read it with a source",
      );
    const partsOf = (file: string) => andThen(this.#part(job, file, reference, imported), (part) => [part]);
    const complain = (caught: unknown) => {
      this.#complain(job, asProblem(caught), reference.targetAt, reference.at);
      return [];
    };
    if (reference.by !== "glob") {
      const { origin, folder } = holder;
      const file = reference.by === "path" ? resolvePath(target, folder) : resolvePackage(target, origin.file, folder);
      return reference.overlays ? this.#withOverlays(job, file, reference, imported, complain) : partsOf(file);
    }
    const isHolder = (file: string) => this.#cycles.isSame(file, holder.origin.file);
    const matches = matchesOf(reference.pattern ?? target, reference, holder.folder, this.loading.reader, isHolder);
    const files = reference.as === "profiles" ? this.#ofProfiles(matches) : matches;
    const present = files.map((file) => this.profileFiles.get(file));
    this.#requireOverlays(job, reference, present, (profile) =>
      resolvePath(target.replace("*", profile), holder.folder),
    );
    const matched = mapAll(files, (file) => attempt(() => partsOf(file), complain));
    return andThen(matched, (parts) => {
      for (const part of parts.flat()) part.pattern = target;
      return joinMatches(files, parts, reference, this.loading);
    });
  }

  #withOverlays(
    job: Job,
    file: string,
    reference: FilledReference,
    imported: boolean,
    complain: (caught: unknown) => never[],
  ): Eventually<FilePart[]> {
    const { formats } = this.loading;
    const family = familyOf(file, formats);
    this.families.push(family);
    const partOf = (one: string) => {
      // An overlay holds only what differs, so it need not have what is picked. `format` is for the file's own extension.
      const format = formats.extensionOf(one) === formats.extensionOf(file) ? reference.format : undefined;
      const own = { ...reference, format, isOverlay: one !== file };
      const missing = (caught: unknown) =>
        reference.optional && asProblem(caught).code === "not-found" ? [] : complain(caught);
      return attempt<FilePart[]>(() => andThen(this.#part(job, one, own, imported), (part) => [part]), missing);
    };
    const overlays = overlaysOf(family, this.loading);
    const present = overlays.map(({ overlay }) => overlay);
    this.#requireOverlays(job, reference, present, (profile) => `${family.stem}.${profile}.*`);
    const others = overlays
      .map((root) => root.file)
      .filter((one) => !this.#cycles.isSame(one, job.expanded.document.origin.file));
    return andThen(mapAll([file, ...others], partOf), (parts) => parts.flat());
  }

  #requireOverlays(
    job: Job,
    { requireOverlay = [], at }: Reference,
    present: readonly (string | undefined)[],
    fileFor: (profile: string) => string,
  ): void {
    for (const profile of requireOverlay) this.requiredProfiles.add(profile);
    for (const profile of lackingProfiles(requireOverlay, present, this.loading)) {
      const problem = new Problem("not-found", requiredOverlayMessage(profile, fileFor(profile), this.loading));
      this.#complain(job, problem, [...at, "requireOverlay"], at);
    }
  }

  /** The files that are named after an active profile, in the profiles' order. */
  #ofProfiles(files: readonly string[]): string[] {
    const { formats, profiles } = this.loading;
    for (const file of files) this.profileFiles.set(file, basename(file, formats.extensionOf(file)));
    return profiles.flatMap((profile) => files.filter((file) => this.profileFiles.get(file) === profile));
  }

  /** Fills in the variables of the path and of `pick`. `undefined` leaves the include out. */
  #filled(reference: Reference, holder: Document): FilledReference | undefined {
    const { interpolate, unchecked } = this.loading;
    const { at, pick } = reference;
    if (interpolate && `${reference.target} ${pick}`.includes("${")) this.variableIncludes.push({ reference, holder });
    try {
      const used: string[] = [];
      const fill = (text: string, quote?: (text: string) => string) =>
        interpolate ? fillPath(text, this.environment.lookup, used, quote) : text;
      const pattern = fill(reference.target, reference.by === "glob" ? asLiteral : undefined);
      const target = pattern?.replaceAll(LITERAL, "");
      for (const name of used) {
        const filled = { variables: [name], paths: [], secrets: [] };
        const value = this.environment.textOf(name) ?? "";
        this.givenPaths.push({ value, document: holder, parent: undefined, key: undefined, filled });
      }
      const written = [pick ?? []].flat();
      let unfilled: Problem | undefined;
      // A list is how a key with odd signs is picked, and `${a}` may be such a key.
      const fillKey = (key: string) => {
        try {
          return fill(key);
        } catch (caught) {
          if (!Array.isArray(pick) || isPassedOver(caught, this.loading)) throw caught;
          unfilled ??= asProblem(caught);
          return key;
        }
      };
      const keys = written.flatMap((key) => (typeof key === "string" ? (fillKey(key) ?? []) : key));
      if (target === undefined || keys.length < written.length) return undefined;
      const path = typeof pick === "string" ? toPath(keys.join("")) : pick && keys;
      return { ...reference, target, pattern, keys: path, unfilled };
    } catch (caught) {
      if (!isPassedOver(caught, this.loading)) throw caught;
      return void unchecked.push([...pathOfDocument(holder), ...configPath(at)]);
    }
  }

  #part({ id, expanded }: Job, file: string, reference: FilledReference, imported: boolean): Eventually<FilePart> {
    const { limits } = this.loading;
    const include = { holder: expanded.document, at: reference.targetAt, imported };
    this.#checkDepth(include, 0);
    // As in cosmiconfig, an import with no extension is a config file, not text.
    const format = reference.format ?? (imported && extname(file) === "" ? "rc" : undefined);
    const key = imported && !reference.keys && isManifest(file) ? this.loading.name : undefined;
    const request = { format, key, encoding: reference.encoding, secret: reference.secret };
    return andThen(this.file(file, request, include, id), (included) => {
      if (included.height > 0) this.#checkDepth(include, included.height);
      for (const finding of included.findings ?? []) note(expanded, finding);
      expanded.includes.push(included);

      const part = new FilePart(included, include.at, imported, reference.keys);
      if (reference.keys) part.weight = this.#weighPick(part, include, reference);
      const { size, depth } = part.weight;
      expanded.size += size;
      expanded.depth = Math.max(expanded.depth, configPath(reference.at).length + depth);
      expanded.height = Math.max(expanded.height, included.height + 1);
      if (expanded.size > limits.values) throw pastLimit(limits, "values");
      if (expanded.depth > limits.nesting) throw pastLimit(limits, "nesting");
      return part;
    });
  }

  #weighPick(part: FilePart, include: Include, { pick = [], at, isOverlay, unfilled }: FilledReference): Weight {
    const pieces = part.collect(include.holder);
    const broken = [...(part.expanded.findings ?? [])].some((finding) => !finding.warning);
    if (surviving(pieces).length === 0 && !broken && !isOverlay && !part.expanded.isUnknown) {
      const file = shortPath(part.expanded.document.origin.file ?? "", this.loading.cwd);
      throw (
        unfilled ??
        new Problem("directive", `${file} has no "${formatPath(toPath(pick))}" to pick`, { at: [...at, "pick"] })
      );
    }
    return weigh(pieces.map((piece) => piece.value));
  }

  #checkDepth(include: Include, below: number): void {
    const depth = below + includesOf(include).length;
    if (depth > this.loading.limits.includeDepth) throw pastLimit(this.loading.limits, "includeDepth");
  }

  /** `directiveAt` is the value of the `$file` that is at fault, which a code frame may show. */
  #complain({ expanded }: Job, { code, message }: Problem, at: Path, directiveAt?: Path): void {
    const { document } = expanded;
    const path = [...pathOfDocument(document), ...configPath(at)];
    const directive = spanIn(document, directiveAt ?? (at.at(-1) === "$file" ? at : [...at, "$file"]));
    note(expanded, stopAtLimit({ code, message, path, ...locationAt(document, at), directive, opaque: true }));
  }
}

function note(expanded: Expanded, finding: Finding): void {
  expanded.findings ??= new Set();
  expanded.findings.add(finding);
}
