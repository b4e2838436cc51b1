import { dirname, extname } from "node:path";
import { resolvePackage, resolvePath } from "../../files/paths.js";
import { type Parsed, parsedFrom } from "../../formats/parse.js";
import { asProblem, type Finding, Problem } from "../../model/issues/finding.js";
import { pastLimit } from "../../model/issues/limits.js";
import { shortPath } from "../../model/issues/wording.js";
import { locationAt, spanIn } from "../../model/merge/locate.js";
import type { Document, Link, Mount } from "../../model/merge/piece.js";
import { surviving } from "../../model/merge/stack.js";
import { formatPath, type Path, valueAt } from "../../model/path.js";
import { SharedWork } from "../../model/shared-work.js";
import { cached } from "../../model/value.js";
import { abandon, all, andThen, attempt, type Eventually, isPromise, mapAll } from "../../model/waiting.js";
import { type Opener, openFile } from "../open.js";
import { isManifest, keyInManifest } from "../search/places.js";
import { CycleCheck } from "./cycle.js";
import { expandDirectives } from "./directives.js";
import { configPath, findingInText, pathOfMount, stopAtLimit } from "./findings.js";
import { type Expanded, FilePart, Include, type Weight, weigh } from "./included.js";
import { joinMatches, matchesOf } from "./matches.js";
import { type Reference, readReference } from "./reference.js";

export interface IncludeHost extends Opener {
  readonly name: string | undefined;
  readonly cwd: string;
  /** Fills the variables into the path of an include that stands at `at`. `undefined` leaves the include out. */
  fillPath(written: string, at: () => Path): string | undefined;
}

export interface FileRequest {
  readonly format?: string | undefined;
  readonly encoding?: string | undefined;
  /** Take only this key of the file. */
  readonly key?: string | undefined;
}

/** A document that is being expanded, and the use of it that led there. */
interface Job {
  readonly id: string | undefined;
  readonly mount: Mount;
  readonly expanded: Expanded;
}

/** Loads files and follows their includes. Those that have to be waited for load side by side. One serves one load. */
export class Includer {
  readonly #files = new SharedWork<Expanded>();
  readonly #opened = new Map<string, Eventually<Parsed>>();
  readonly #cycles: CycleCheck;

  constructor(private readonly host: IncludeHost) {
    this.#cycles = new CycleCheck(host.cwd);
  }

  /** A file with all that it includes. Throws a `Problem` if the fault lies with whoever named the file. */
  file(file: string, request: FileRequest, from?: Link, asker?: string): Eventually<Expanded> {
    const format = request.format ?? this.host.formats.nameFor(file) ?? "text";
    const id = `${format}:${request.encoding ?? ""}:${request.key ?? ""}:${file}`;
    return this.#files.get(id, asker, () => {
      const opened = cached(this.#opened, id, () => openFile(this.host, file, format, request.encoding));
      return andThen(opened, (parsed) => {
        const { text, traits } = parsed;
        // Only a file with includes of its own can be in a cycle, which spares the others a look at their real path.
        if (parsed.dollarKeys && !traits.data) this.#cycles.check(file, from);
        const prefix = request.key === undefined ? undefined : keyInManifest(parsed.value, request.key);
        const role = traits.data ? "other" : "config";
        const document = { origin: { kind: "file", file }, folder: dirname(file), traits, text, prefix, role } as const;
        return this.#expand(id, { document, from }, parsed);
      });
    });
  }

  /** A value that is in no file, checked like one. Its directives run unless the document is data. */
  value(document: Document, value: unknown): Eventually<Expanded> {
    return this.#expand(undefined, { document, from: undefined }, parsedFrom(value, this.host.limits));
  }

  /** The file of a path that the schema says to include. */
  fileAt(written: string, from: Link): Eventually<Expanded> {
    const file = resolvePath(written, from.mount.document.folder);
    return andThen(this.file(file, {}, from), (expanded) => {
      this.#cycles.check(file, from);
      this.#checkDepth(from, expanded.height);
      return expanded;
    });
  }

  #expand(id: string | undefined, mount: Mount, parsed: Parsed): Eventually<Expanded> {
    const { document } = mount;
    const value = document.prefix ? (valueAt(parsed.value, document.prefix) ?? undefined) : parsed.value;
    const { size, depth } = parsed;
    const expanded: Expanded = { document, value, size, depth, height: 0, findings: undefined, includes: [] };
    for (const warning of parsed.warnings) note(expanded, findingInText(warning, mount, true));
    if (parsed.failure) note(expanded, findingInText(parsed.failure, mount));
    if (!parsed.dollarKeys || document.traits.data) return expanded;

    const job = { id, mount, expanded };
    const waits: PromiseLike<unknown>[] = [];
    const checks: (() => void)[] = [];
    expanded.value = expandDirectives(value, {
      mount,
      follow: (written, at, imported) => {
        const include = new Include([]);
        const done = andThen(this.#follow(job, written, at, imported), (parts) => Object.assign(include, { parts }));
        // Heard below, unless a limit ends the walk first.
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
        reference = readReference(entry, entryAt, this.host.formats);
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
    return andThen(
      mapAll(written, (entry, index) => follow(entry, [...at, index])),
      (parts) => parts.flat(),
    );
  }

  #parts(job: Job, reference: Reference, imported: boolean): Eventually<unknown[]> {
    const holder = job.mount.document;
    const target = this.host.fillPath(reference.target, () => [...pathOfMount(job.mount), ...configPath(reference.at)]);
    if (target === undefined) return [];
    const partsOf = (file: string) => andThen(this.#part(job, file, reference, imported), (part) => [part]);
    if (reference.by === "path") return partsOf(resolvePath(target, holder.folder));
    if (reference.by === "package") return partsOf(resolvePackage(target, holder.origin.file, holder.folder));

    const isHolder = (file: string) => this.#cycles.isSame(file, holder.origin.file);
    const files = matchesOf(target, reference, holder.folder, this.host.reader, isHolder);
    const complain = (caught: unknown) => {
      this.#complain(job, asProblem(caught), reference.targetAt, reference.at);
      return [];
    };
    return andThen(
      mapAll(files, (file) => attempt(() => partsOf(file), complain)),
      (parts) => joinMatches(files, parts, reference, this.host.cwd),
    );
  }

  #part({ id, mount, expanded }: Job, file: string, reference: Reference, imported: boolean): Eventually<FilePart> {
    const { limits } = this.host;
    const link = { mount, at: reference.targetAt, imported };
    this.#checkDepth(link, 0);
    // As in cosmiconfig, an import with no extension is a config file, not text.
    const format = reference.format ?? (imported && extname(file) === "" ? "rc" : undefined);
    const key = imported && !reference.pick && isManifest(file) ? this.host.name : undefined;
    return andThen(this.file(file, { format, key, encoding: reference.encoding }, link, id), (included) => {
      if (included.height > 0) this.#checkDepth(link, included.height);
      for (const finding of included.findings ?? []) note(expanded, finding);
      expanded.includes.push(included);

      const part = new FilePart(included, link.at, imported, reference.pick);
      if (reference.pick) part.weight = this.#weighPick(part, link, reference);
      const { size, depth } = part.weight;
      expanded.size += size;
      expanded.depth = Math.max(expanded.depth, configPath(reference.at).length + depth);
      expanded.height = Math.max(expanded.height, included.height + 1);
      if (expanded.size > limits.values) throw pastLimit(limits, "values");
      if (expanded.depth > limits.nesting) throw pastLimit(limits, "nesting");
      return part;
    });
  }

  #weighPick(part: FilePart, link: Link, { pick = [], at }: Reference): Weight {
    const pieces = part.collect(link);
    const broken = [...(part.expanded.findings ?? [])].some((finding) => !finding.warning);
    if (surviving(pieces).length === 0 && !broken) {
      const file = shortPath(part.expanded.document.origin.file ?? "", this.host.cwd);
      throw new Problem("directive", `${file} has no "${formatPath(pick)}" to pick`, { at: [...at, "pick"] });
    }
    return weigh(pieces.map((piece) => piece.value));
  }

  #checkDepth(link: Link, below: number): void {
    let depth = below;
    for (let at: Link | undefined = link; at; at = at.mount.from) depth++;
    if (depth > this.host.limits.includeDepth) throw pastLimit(this.host.limits, "includeDepth");
  }

  /** `directiveAt` is the value of the `$file` that is at fault, which a code frame may show. */
  #complain({ mount, expanded }: Job, { code, message }: Problem, at: Path, directiveAt?: Path): void {
    const path = [...pathOfMount(mount), ...configPath(at)];
    const directive = spanIn(mount.document, directiveAt ?? (at.at(-1) === "$file" ? at : [...at, "$file"]));
    note(expanded, stopAtLimit({ code, message, path, ...locationAt(mount, at), directive, opaque: true }));
  }
}

function note(expanded: Expanded, finding: Finding): void {
  expanded.findings ??= new Set();
  expanded.findings.add(finding);
}
