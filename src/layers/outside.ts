import type { Path } from "../base/path.js";
import type { Eventually } from "../base/waiting.js";
import type { Answers, CallSettings, Calls } from "./calls.js";

/** Stands for a value that an offline check cannot know. */
export const UNCHECKED = Symbol("not checked");

export interface OutsideSettings extends CallSettings {
  readonly hasSources: boolean;
  /** Nothing outside is called, and variables that are not set are passed over. */
  readonly offline: boolean;
}

/** What one load has of sources and resolvers. A load that calls none does not load the code for calls. */
export class Outside {
  readonly resolverNames: readonly string[];
  readonly offline: boolean;
  readonly hasSources: boolean;
  /** The paths that an offline check has passed over. */
  readonly unchecked: Path[] = [];
  #calls: Calls | undefined;
  #closed = false;

  constructor(
    private readonly settings: OutsideSettings,
    private readonly answers: Answers,
  ) {
    this.resolverNames = Object.keys(settings.resolvers);
    this.offline = settings.offline;
    this.hasSources = settings.hasSources;
  }

  passOver(path: Path): void {
    this.unchecked.push(path);
  }

  get calls(): Calls {
    if (this.#calls) return this.#calls;
    const { Calls }: typeof import("./calls.js") = require("./calls.js");
    this.#calls = new Calls(this.settings, this.answers, () => this.#closed);
    return this.#calls;
  }

  /** Throws a `Problem` if the resolver fails. */
  resolve(name: string, reference: string): Eventually<string> {
    if (this.offline) throw UNCHECKED;
    return this.calls.resolve(name, reference);
  }

  /** Tells what is still running that its answer is no longer wanted. */
  close(reason?: unknown): void {
    this.#closed = true;
    this.#calls?.abort(reason);
  }
}
