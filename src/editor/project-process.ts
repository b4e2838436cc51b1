import { type ChildProcess, fork } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, extname, join, resolve } from "node:path";
import { projectIn } from "../inspection/index.js";
import { codeOf } from "../model/issues/finding.js";
import { isNewIn } from "../model/value.js";
import type { Message, Question, Questions } from "./protocol.js";

/** A project that gives no answer for this long is taken to hang. */
const PATIENCE = 10_000;

/** The server's handle on one project. It starts the project's process, and again when its options change. */
export class ProjectProcess {
  /** Why the project cannot answer. */
  failure: string | undefined;
  /** The files that its loads read. */
  files: ReadonlySet<string> = new Set();
  #child: ChildProcess | undefined;
  #modules: readonly string[] = [];
  #stamp = "";
  /** The options ran, so a failure came later, and an edit of a config file may mend it. */
  #hasStarted = false;
  #lastId = 0;
  readonly #waiting = new Map<number, (answer: unknown) => void>();
  #sent = new Map<string, string>();
  #watchdog: NodeJS.Timeout | undefined;

  /** `onChange` is called when the project's diagnostics may have changed for another reason than an edit. */
  constructor(
    readonly folder: string,
    private readonly drafts: ReadonlyMap<string, string>,
    private readonly onChange: () => void,
  ) {
    this.#start();
  }

  /** The file that a failure is shown in: the options module, or else package.json. */
  get home(): string {
    const manifest = join(this.folder, "package.json");
    try {
      const file = projectIn(this.folder)?.schema?.replace(/#[^\\/]*$/, "");
      return file !== undefined && existsSync(file) ? file : manifest;
    } catch {
      return manifest;
    }
  }

  /** `undefined` if the project has failed, or was restarted meanwhile. */
  ask<Method extends keyof Questions>(
    method: Method,
    argument: Parameters<Questions[Method]>[0],
  ): Promise<ReturnType<Questions[Method]> | undefined> {
    if (!this.#child) return Promise.resolve(undefined);
    const closed = [...this.#sent.keys()].filter((file) => !this.drafts.has(file)).map((file) => [file, null] as const);
    const edited = [...this.drafts].filter(([file, text]) => this.#sent.get(file) !== text);
    this.#sent = new Map(this.drafts);
    const question: Question = { id: ++this.#lastId, method, argument, drafts: [...closed, ...edited] };
    this.#child.send(question, () => {});
    this.#watchdog ??= this.#watch();
    // The process answers each method with its own type.
    return new Promise((resolve) => this.#waiting.set(question.id, resolve as (answer: unknown) => void));
  }

  /** Starts the process again if its options have changed. After an edit, it also does if it failed in a load. */
  refresh(isEdited = false): void {
    if (this.#stamp === this.#stampNow() && !(isEdited && this.failure !== undefined && this.#hasStarted)) return;
    this.#start();
    this.onChange();
  }

  stop(): void {
    this.#child
      ?.removeAllListeners()
      .on("error", () => {})
      .kill("SIGKILL");
    this.#child = undefined;
    this.#watchdog = void clearTimeout(this.#watchdog);
    for (const resolve of this.#waiting.values()) resolve(undefined);
    this.#waiting.clear();
  }

  #start(): void {
    this.stop();
    this.#modules = [join(this.folder, "package.json"), ...importsOf(this.home)];
    this.failure = undefined;
    this.#hasStarted = false;
    this.#sent = new Map();
    this.#stamp = this.#stampNow();
    // Its output goes nowhere: it would break the protocol, and may hold a secret.
    this.#child = fork(join(__dirname, "editor-project.js"), {
      cwd: this.folder,
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      execArgv: [],
    })
      .on("message", (message: Message) => this.#hear(message))
      .on("error", (error) => this.#fail(`the project cannot be loaded: ${codeOf(error)}`))
      .on("exit", (code, signal) =>
        this.#fail(
          `the schema module, or code that it runs, ended the process (${signal ?? `exit code ${code}`}); it must only export the options`,
        ),
      );
  }

  #hear(message: Message): void {
    if ("failure" in message) this.#fail(message.failure);
    else if ("modules" in message) {
      const isCurrent = this.#stamp === this.#stampNow();
      this.#modules = [...new Set([...this.#modules, ...message.modules])];
      this.#hasStarted = true;
      if (isCurrent) this.#stamp = this.#stampNow();
    } else if ("isStale" in message) this.onChange();
    else if (this.#waiting.has(message.id)) {
      this.#waiting.get(message.id)?.(message.answer);
      this.#waiting.delete(message.id);
      clearTimeout(this.#watchdog);
      this.#watchdog = this.#waiting.size > 0 ? this.#watch() : undefined;
    }
  }

  #watch(): NodeJS.Timeout {
    return setTimeout(
      () => this.#fail(`the schema module, or code that it runs, has not finished in ${PATIENCE / 1000} s`),
      PATIENCE,
    );
  }

  #fail(reason: string): void {
    this.failure = reason;
    this.stop();
    this.onChange();
  }

  #stampNow(): string {
    const stampOfFile = (file: string) => {
      const stats = statSync(file, { throwIfNoEntry: false });
      return `${stats?.ino}:${stats?.size}:${stats?.mtimeMs}`;
    };
    return [this.home, ...this.#modules.map(stampOfFile)].join();
  }
}

/** A module and its relative imports, by the look of their text. One that hangs or exits cannot say which they are. */
function importsOf(file: string, found = new Set<string>()): Set<string> {
  if (!isNewIn(found, file) || !statSync(file, { throwIfNoEntry: false })?.isFile()) return found;
  for (const [, specifier = ""] of readFileSync(file, "utf8").matchAll(
    /(?:from|import|require)[\s(]*["'](\.[^"']+)["']/g,
  )) {
    const path = resolve(dirname(file), specifier);
    for (const one of [path, path.replace(/js$/, "ts"), `${path}.ts`, `${path}.js`, join(path, "index.ts")].filter(
      (_, at) => at < 4 || !extname(path),
    ))
      importsOf(one, found);
  }
  return found;
}
