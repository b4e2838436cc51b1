import { dirname, extname } from "node:path";
import { formatPath, type Path, valueAt } from "../base/path.js";
import { type Parsed, parsedBy } from "../formats/parse.js";
import type { Document, Link, Mount } from "../merge/piece.js";
import { placeAt, spotIn } from "../merge/place.js";
import { surviving } from "../merge/stack.js";
import { asProblem, type Finding, Problem } from "../report/finding.js";
import { pastLimit } from "../report/limits.js";
import { shortPath } from "../report/render.js";
import { CycleCheck } from "./cycle.js";
import { expandDirectives } from "./directives.js";
import { configPath, findingInText, pathOfMount, stopAtLimit } from "./findings.js";
import { type Expanded, FilePart, type Weight, weigh } from "./included.js";
import type { Lookup } from "./interpolate.js";
import { joinMatches, matchesOf } from "./matches.js";
import { type Opener, openFile } from "./open.js";
import { type Reference, readReference, targetOf } from "./reference.js";
import { resolvePackage, resolvePath } from "./resolve.js";

export interface IncludeHost extends Opener {
  readonly cwd: string;
  /** Absent when interpolation is off. */
  readonly lookup: Lookup | undefined;
}

export interface FileRequest {
  readonly format?: string | undefined;
  readonly encoding?: string | undefined;
  /** Take only this key of the file. */
  readonly key?: string | undefined;
}

/** A document that is being expanded, and the use of it that led there. */
interface Job {
  readonly mount: Mount;
  readonly expanded: Expanded;
}

/** Loads files and follows their includes. One serves one load. */
export class Includer {
  readonly #expanded = new Map<string, Expanded>();
  readonly #cycles: CycleCheck;

  constructor(private readonly host: IncludeHost) {
    this.#cycles = new CycleCheck(host.cwd);
  }

  /** A file with all that it includes. Throws a `Problem` if the fault lies with whoever named the file. */
  file(file: string, request: FileRequest, from?: Link): Expanded {
    const format = request.format ?? this.host.formats.nameFor(file) ?? "text";
    const id = `${format}:${request.encoding ?? ""}:${request.key ?? ""}:${file}`;
    const known = this.#expanded.get(id);
    if (known) return known;

    const parsed = openFile(this.host, file, format, request.encoding);
    const { text, traits } = parsed;
    // Only a file with includes of its own can be in a cycle, which spares the others a look at their real path.
    if (parsed.dollarKeys && !traits.data) this.#cycles.check(file, from);
    const prefix = request.key === undefined ? undefined : [request.key];
    const role = traits.data ? "other" : "config";
    const document = { origin: { kind: "file", file }, folder: dirname(file), traits, text, prefix, role } as const;
    const expanded = this.#expand({ document, from }, parsed);
    this.#expanded.set(id, expanded);
    return expanded;
  }

  /** A value that is in no file, checked like one. Its directives run unless the document is data. */
  value(document: Document, value: unknown): Expanded {
    const parsed = parsedBy(() => value, this.host.limits);
    return this.#expand({ document, from: undefined }, parsed);
  }

  /** The file of a path that the schema says to include. */
  fileAt(written: string, from: Link): Expanded {
    const file = resolvePath(written, from.mount.document.folder);
    const expanded = this.file(file, {}, from);
    this.#cycles.check(file, from);
    this.#checkDepth(from, expanded.height);
    return expanded;
  }

  #expand(mount: Mount, parsed: Parsed): Expanded {
    const { document } = mount;
    const value = document.prefix ? valueAt(parsed.value, document.prefix) : parsed.value;
    const { size, depth } = parsed;
    const expanded: Expanded = { document, value, size, depth, height: 0, findings: undefined, includes: [] };
    for (const warning of parsed.warnings) note(expanded, findingInText(warning, mount, true));
    if (parsed.failure) note(expanded, findingInText(parsed.failure, mount));
    if (!parsed.dollarKeys || document.traits.data) return expanded;

    const job = { mount, expanded };
    expanded.value = expandDirectives(value, {
      mount,
      follow: (written, at, imported) => this.#follow(job, written, at, imported),
      complain: (problem, at) => this.#complain(job, problem, at),
    });
    return expanded;
  }

  #follow(job: Job, written: unknown, at: Path, imported: boolean): unknown[] {
    const follow = (entry: unknown, entryAt: Path) => {
      let reference: Reference | undefined;
      try {
        reference = readReference(entry, entryAt, this.host.formats);
        return this.#parts(job, reference, imported);
      } catch (caught) {
        const problem = asProblem(caught);
        if (problem.code !== "not-found" || !reference?.optional) {
          this.#complain(job, problem, problem.where.at ?? reference?.targetAt ?? entryAt, at);
        }
        return [];
      }
    };
    return Array.isArray(written)
      ? written.flatMap((entry, index) => follow(entry, [...at, index]))
      : follow(written, at);
  }

  #parts(job: Job, reference: Reference, imported: boolean): unknown[] {
    const holder = job.mount.document;
    const target = targetOf(reference, this.host.lookup);
    const part = (file: string) => this.#part(job, file, reference, imported);
    if (reference.by === "path") return [part(resolvePath(target, holder.folder))];
    if (reference.by === "package") return [part(resolvePackage(target, holder.origin.file, holder.folder))];

    const isHolder = (file: string) => this.#cycles.isSame(file, holder.origin.file);
    const files = matchesOf(target, reference, holder.folder, this.host.reader, isHolder);
    const parts = files.map((file) => {
      try {
        return [part(file)];
      } catch (caught) {
        this.#complain(job, asProblem(caught), reference.targetAt, reference.at);
        return [];
      }
    });
    return joinMatches(files, parts, reference, this.host.cwd);
  }

  #part({ mount, expanded }: Job, file: string, reference: Reference, imported: boolean): FilePart {
    const { limits } = this.host;
    const link = { mount, at: reference.targetAt, imported };
    this.#checkDepth(link, 0);
    // As in cosmiconfig, an import with no extension is a config file, not text.
    const format = reference.format ?? (imported && extname(file) === "" ? "rc" : undefined);
    const included = this.file(file, { format, encoding: reference.encoding }, link);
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
    const directive = spotIn(mount.document, directiveAt ?? (at.at(-1) === "$file" ? at : [...at, "$file"]));
    note(expanded, stopAtLimit({ code, message, path, ...placeAt(mount, at), directive, opaque: true }));
  }
}

function note(expanded: Expanded, finding: Finding): void {
  expanded.findings ??= new Set();
  expanded.findings.add(finding);
}
