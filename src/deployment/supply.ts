import { posix } from "node:path";
import type { Destination, MountedFile, OpenSet, Spot, SuppliedVariable } from "../inspection/index.js";
import type { IssueCode } from "../model/issues/issue.js";

/** What a container gets, as it is gathered. What is added later wins. */
export class Supply {
  readonly variables = new Map<string, SuppliedVariable>();
  readonly openSets: OpenSet[] = [];
  readonly binds = new Map<string, string>();
  workingDir: string | undefined;
  readonly #files = new Map<string, MountedFile>();
  readonly #folders = new Map<string, string | undefined>();
  readonly #faults: Destination["faults"][number][] = [];

  constructor(readonly repository: Destination["repository"]) {}

  set(name: string, variable: SuppliedVariable): void {
    this.variables.set(name, variable);
  }

  mountFile(path: string, file: MountedFile): void {
    this.#files.set(posix.resolve("/", path), file);
  }

  /** `unknown` says what is mounted there, if not all of its files are known. */
  mountFolder(path: string, unknown?: string): void {
    this.#folders.set(posix.resolve("/", path), unknown);
  }

  /** Notes what would keep the container from starting. */
  fail(code: IssueCode, message: string, spot: Spot): void {
    this.#faults.push({ issue: { code, message, path: [], origin: { kind: "file", ...spot } }, isWarning: false });
  }

  warn(code: IssueCode, message: string, spot: Spot): void {
    this.#faults.push({ issue: { code, message, path: [], origin: { kind: "file", ...spot } }, isWarning: true });
  }

  destination(label: string, spot: () => Spot): Destination {
    const { variables, openSets, binds, workingDir, repository } = this;
    return {
      label,
      spot,
      variables,
      openSets,
      binds,
      workingDir,
      repository,
      files: this.#files,
      folders: this.#folders,
      faults: this.#faults,
    };
  }
}
