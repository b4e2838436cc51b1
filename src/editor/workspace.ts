import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Diagnostic } from "vscode-languageserver";
import { nearestPackage, packagesIn, projectIn, realPath } from "../inspection/index.js";
import { isInside, isInstalled } from "../model/path.js";
import { isNewIn } from "../model/value.js";
import { ProjectProcess } from "./project-process.js";

/** Edits that come closer together than this are checked once. */
const DEBOUNCE = 20;
const LOOK_EVERY = 500;

/** The projects of the editor's folders, the unsaved texts, and the diagnostics that were last sent. */
export class Workspace {
  readonly folders = new Set<string>();
  readonly drafts = new Map<string, string>();
  /** Counts the edits, so that an answer for an older text can be dropped. */
  revision = 0;
  readonly #projects = new Map<string, ProjectProcess>();
  readonly #found = new Map<ProjectProcess, ReadonlyMap<string, Diagnostic[]>>();
  /** The real path of each file that has had a diagnostic. */
  readonly #realPaths = new Map<string, string>();
  readonly #timers = new Map<ProjectProcess, NodeJS.Timeout>();
  readonly #checking = new Set<ProjectProcess>();

  #nextSearch = 0;

  constructor(
    /** Gets a file as a load names it, which may be through a link. All else here goes by real paths. */
    private readonly publish: (file: string, diagnostics: Diagnostic[]) => void,
    private readonly onChecked: () => void,
  ) {}

  /** Not every editor watches files for its servers, so the server looks by itself. */
  start(): void {
    const look = () => {
      if (performance.now() >= this.#nextSearch) this.search();
      for (const project of this.#projects.values()) project.refresh();
    };
    look();
    setInterval(look, LOOK_EVERY).unref();
  }

  /** Finds the packages with the `inlay` key: in the folders, and around each open file. */
  search(): void {
    const start = performance.now();
    const around = [...this.drafts.keys()].flatMap((file) => nearestPackage(dirname(file)) ?? []);
    const packages = [...[...this.folders].flatMap((folder) => packagesIn(folder, ["**"])), ...around];
    const wanted = new Set(packages.filter(hasKey));
    for (const [folder, project] of this.#projects) {
      if (wanted.has(folder)) continue;
      project.stop();
      this.#projects.delete(folder);
      this.#show(project, undefined);
    }
    for (const folder of wanted) this.#add(folder);
    this.#nextSearch = performance.now() + Math.max(2000, 100 * (performance.now() - start));
  }

  /** `undefined` is a file that was closed. */
  edit(file: string, text: string | undefined): void {
    const folder = this.drafts.has(file) ? undefined : nearestPackage(dirname(file));
    if (text === undefined) this.drafts.delete(file);
    else this.drafts.set(file, text);
    this.revision++;
    if (folder !== undefined && !isInstalled(folder) && hasKey(folder)) this.#add(folder);
    for (const project of this.projectsOf(file)) {
      project.refresh(true);
      this.#schedule(project);
    }
  }

  /** Those that read a file or, if none does yet, those whose folder it is in. */
  projectsOf(file: string): ProjectProcess[] {
    const all = [...this.#projects.values()];
    const readers = all.filter(
      (project) => project.files.has(file) || (project.files.size === 0 && project.failure === undefined),
    );
    return readers.length > 0 ? readers : all.filter(({ folder }) => isInside(folder, file));
  }

  /** A file that several projects include has each issue once. */
  diagnosticsIn(file: string): Diagnostic[] {
    const real = this.#realPaths.get(file) ?? file;
    const names = [...this.#realPaths].flatMap(([name, other]) => (other === real ? name : []));
    const all = [...this.#found.values()].flatMap((byFile) => names.flatMap((name) => byFile.get(name) ?? []));
    return [...new Map(all.map((one) => [JSON.stringify(one), one])).values()];
  }

  stop(): void {
    for (const project of this.#projects.values()) project.stop();
  }

  #add(folder: string): void {
    if (this.#projects.has(folder)) return;
    const project: ProjectProcess = new ProjectProcess(folder, this.drafts, () => this.#schedule(project));
    this.#projects.set(folder, project);
    this.#schedule(project);
  }

  #schedule(project: ProjectProcess): void {
    clearTimeout(this.#timers.get(project));
    this.#timers.set(
      project,
      setTimeout(() => void this.#check(project), DEBOUNCE),
    );
  }

  async #check(project: ProjectProcess): Promise<void> {
    // One check at a time, or fast typing in a large project would build a queue.
    if (!isNewIn(this.#checking, project)) return this.#schedule(project);
    this.#timers.delete(project);
    const { revision } = this;
    const answer = await project.ask("diagnostics", null);
    this.#checking.delete(project);
    if (this.#projects.get(project.folder) !== project) return;
    if (project.failure !== undefined) {
      const range = { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } };
      return this.#show(
        project,
        new Map([
          [project.home, [{ range, severity: 1, source: "inlay", code: "unreadable", message: project.failure }]],
        ]),
      );
    }
    if (!answer || revision !== this.revision) return this.#schedule(project);
    project.files = new Set(answer.files);
    this.#show(project, new Map(answer.byFile));
    this.onChecked();
  }

  #show(project: ProjectProcess, byFile: ReadonlyMap<string, Diagnostic[]> | undefined): void {
    const open = [...this.drafts.keys()].filter((file) => project.files.has(file));
    const touched = new Set([...(this.#found.get(project)?.keys() ?? []), ...(byFile?.keys() ?? []), ...open]);
    for (const file of byFile?.keys() ?? []) this.#realPaths.set(file, realPath(file));
    if (byFile) this.#found.set(project, byFile);
    else this.#found.delete(project);
    for (const file of touched) this.publish(file, this.diagnosticsIn(file));
  }
}

/** A package.json that is broken, or whose key is, still makes a project, which then shows that. */
function hasKey(folder: string): boolean {
  try {
    return projectIn(folder) !== undefined;
  } catch {
    return /"inlay"\s*:/.test(readFileSync(join(folder, "package.json"), "utf8"));
  }
}
