// How a tool comes by a project's options: it runs the options module as the program itself would.

import { isAbsolute, join, resolve } from "node:path";
import { realPath } from "../files/paths.js";
import type { Reader } from "../files/reader.js";
import type { Env } from "../layers/variables/environment.js";
import { withPaths } from "../load/option-table.js";
import type { LoadOptions } from "../load/options.js";
import { Refusal, UsageError } from "../model/issues/faults.js";
import { messageOf } from "../model/issues/finding.js";
import { isInside } from "../model/path.js";
import { cached, once } from "../model/value.js";
import { unlessAborted } from "../model/waiting.js";
import type { Copy } from "./copy.js";
import type { Destination } from "./destination/destination.js";
import { knownVariables, secretsOf } from "./destination/destination.js";
import type { Inspecting } from "./inspection.js";
import { Inspection } from "./inspection.js";
import type { OptionsModule } from "./options-module.js";
import { moduleReader, readOptionsModule } from "./options-module.js";
import type { ProcessState } from "./process-state.js";
import { asProcess, setVariables, variablesToTake } from "./process-state.js";
import type { Project } from "./project.js";
import { projectIn } from "./project.js";
import { redactByLooks } from "./values.js";

/** What a `Setup` is made from. It is plain data, so it can be sent to another process. */
export interface Recipe {
  /** The folder that the program is started in. */
  readonly cwd: string;
  /** The options module, as in `/srv/shop/options.ts#Name`. */
  readonly module: string | undefined;
  /** The package, if it has the `inlay` key. */
  readonly project: Project | undefined;
  /** These win over the module's options, as flags do. */
  readonly over: LoadOptions;
}

/** The recipe of a package that has the `inlay` key. */
export function recipeOf(project: Project, over: LoadOptions = {}): Recipe {
  const { folder, schema } = project;
  if (schema === undefined) throw new UsageError(`"inlay" in ${join(folder, "package.json")} names no "schema"`);
  return { cwd: folder, module: schema, project, over };
}

/** One run of the options module. `env` is what the module has left of the variables. */
interface Start extends ProcessState {
  readonly options: LoadOptions;
  readonly module: OptionsModule | undefined;
}

interface Circumstances {
  /** Default: this process' own variables. */
  readonly env?: Env;
  /** The files are those of another revision. */
  readonly copy?: Copy | undefined;
  /** Its options module is run in the place of this one's. */
  readonly standIn?: Setup | undefined;
}

/** These keep nothing of the process that first imports them. */
const STATELESS = /[\\/]node_modules[\\/](?:valibot|zod|arktype|effect|inlay-config)[\\/]/;

/** A project, which can be loaded as it is, in any profile, or at the destination that it is deployed to. */
export class Setup {
  readonly #env: Env;
  readonly #copy: Copy | undefined;
  readonly #standIn: Setup | undefined;
  readonly #inProfiles = new Map<string, Promise<Start>>();
  readonly #reader: Reader;
  readonly #first = once(() => this.#run(this.#env, this.#reader));

  /** `how` is asked anew for each load. */
  constructor(
    readonly recipe: Recipe,
    private readonly how: () => Inspecting = () => ({}),
    { env = variablesToTake(), copy, standIn }: Circumstances = {},
  ) {
    this.#env = env;
    this.#copy = copy;
    this.#standIn = standIn;
    this.#reader = moduleReader(recipe.cwd, copy?.disk);
  }

  /** The options of a start with this process' own variables. */
  async options(): Promise<LoadOptions> {
    return (await this.#first()).options;
  }

  /** The same, for a tool that goes on to stand in for the program. What the module did to the variables stays. */
  async becomeProgram(): Promise<LoadOptions> {
    const { options, env } = await this.#first();
    needConfig(options);
    setVariables(env);
    return options;
  }

  /** The options module and its local imports, once it has run. */
  get moduleFiles(): string[] {
    return this.#reader.files;
  }

  /** The texts of those files, to tell whether two setups run the same code. */
  get code(): string {
    if (this.#standIn) return this.#standIn.code;
    return this.moduleFiles.map((file) => this.#reader.peek(file)).join("\0");
  }

  /** Whether one of those files has changed since. */
  isStale(): boolean {
    return this.#reader.record.changed();
  }

  /** The packages of the module that may have acted on the process, as `dotenv/config` does. Node runs each only once. */
  async packages(): Promise<string[]> {
    const { module } = await this.#first();
    return (module?.packages ?? []).filter((file) => !STATELESS.test(file) && !isInside(__dirname, file));
  }

  /** The same project in another revision, with that revision's options module, or else with this one's. */
  async inCopy(copy: Copy, modules: "its own" | "today's"): Promise<Setup> {
    const { cwd, module, project, over } = this.recipe;
    const inside = (path: string) => copy.inside(realPath(resolve(cwd, path)));
    // That revision's package.json may name another module.
    const isOfProject = project !== undefined && module === project.schema && modules === "its own";
    const then = isOfProject ? projectIn(inside(project.folder)) : undefined;
    const schema = then?.schema ?? (module && inside(module));
    const recipe = {
      ...this.recipe,
      cwd: inside(cwd),
      module: schema,
      project: isOfProject ? { ...project, schema } : project,
      over: withPaths(over, inside),
    };
    const standIn = modules === "today's" ? this : undefined;
    return new Setup(recipe, this.how, { env: await this.#envForAnotherRun(), copy, standIn });
  }

  /** Loads as a start with this process' own variables would. */
  async inspect(over: LoadOptions = {}, how?: Inspecting): Promise<Inspection> {
    return this.#load(await this.#first(), over, how);
  }

  /** Loads in a profile, or with `""` in none. Where NODE_ENV would give the profile, that is set too. */
  async inspectIn(profile: string, over: LoadOptions = {}, how?: Inspecting): Promise<Inspection> {
    return this.#load(await this.#startIn(profile), { profile: profile || false, ...over }, how);
  }

  /** Loads with nothing but NODE_ENV to name the profile. `undefined` if that would read the same files as `inspectIn`. */
  async inspectUnnamed(profile: string, over: LoadOptions, how?: Inspecting): Promise<Inspection | undefined> {
    const start = await this.#startIn(profile);
    const { file, profile: named } = start.module?.options ?? {};
    return profile !== "" && file !== undefined && named === undefined ? this.#load(start, over, how) : undefined;
  }

  /** Loads as a start at that destination would. The options module sees the destination's variables and no others. */
  async inspectAt(destination: Destination): Promise<Inspection> {
    const env = knownVariables(destination);
    const reader = moduleReader(this.recipe.cwd);
    const start = await this.#run(env, reader).catch((error) => {
      throw Object.assign(error, { message: secretsOf(destination).scrub(messageOf(error)) });
    });
    const code = reader.files.map((file) => reader.peek(file)).join("\n");
    return this.#load(start, { offline: true, local: false }, { arrival: { destination, env: start.env, code } });
  }

  #load(start: Start, over: LoadOptions, how: Inspecting | undefined): Promise<Inspection> {
    const options = { ...start.options, ...over };
    needConfig(options);
    return asProcess(start, () => Inspection.of(options, { ...this.how(), disk: this.#copy?.disk, ...how }));
  }

  #startIn(profile: string): Promise<Start> {
    return cached(this.#inProfiles, profile, async () => {
      const first = await this.#first();
      const [name] = profile.split(",");
      const withName = (env: Env) => ({ ...env, NODE_ENV: name || undefined });
      const readsVariables = /\benv\b/.test(this.code);
      const start = readsVariables
        ? await this.#run(withName(await this.#envForAnotherRun()), this.#reader)
        : { ...first, env: withName(first.env) };
      const given = start.module?.options.profile;
      const isFromNodeEnv = given === undefined || !name || [given].flat().join().split(",").includes(name);
      if (!isFromNodeEnv) return first;
      const { env } = start.options;
      return env && env !== process.env ? { ...start, options: { ...start.options, env: withName(env) } } : start;
    });
  }

  /** A package does not run again, so what it did to the variables has to be kept. */
  async #envForAnotherRun(): Promise<Env> {
    return (await this.packages()).length > 0 ? (await this.#first()).env : this.#env;
  }

  async #run(env: Env, reader: Reader): Promise<Start> {
    const { cwd, module: written } = this.recipe;
    if (this.#standIn) {
      const start = await this.#standIn.#run(env, this.#standIn.#reader);
      const options = withPaths(
        start.options,
        (path) => this.#copy?.inside(isAbsolute(path) ? realPath(path) : path) ?? path,
      );
      return { ...start, cwd, options };
    }
    return asProcess({ cwd, env }, async () => {
      const module = written === undefined ? undefined : await this.#read(written, reader);
      return { cwd, env: { ...process.env }, module, options: optionsOf(module?.options ?? {}, this.recipe) };
    });
  }

  /** The module is the user's code, and may never finish. */
  async #read(module: string, reader: Reader): Promise<OptionsModule> {
    const { stalled } = this.how();
    try {
      return await unlessAborted(readOptionsModule(module, this.recipe.cwd, reader), stalled);
    } catch (error) {
      if (stalled?.aborted) throw new Refusal(`cannot use the schema module ${module}: ${messageOf(error)}`);
      throw new UsageError(redactByLooks(messageOf(error), process.env));
    }
  }
}

function optionsOf(base: LoadOptions, { cwd, module, project, over }: Recipe): LoadOptions {
  const isOfProject = module !== undefined && module === project?.schema && over.file === undefined;
  return {
    ...base,
    name: base.name ?? (isOfProject ? defaultName(base, module) : undefined),
    offline: false,
    ...over,
    cwd: resolve(cwd, over.cwd ?? base.cwd ?? ""),
    dotenv: base.dotenv || over.dotenv,
    // A module's `process.argv` would be the tool's own.
    argv: undefined,
  };
}

/** A module that exports only a schema names no config. `shop.schema.ts`, as `inlay init` writes it, is for `shop`. */
function defaultName({ file, envPrefix }: LoadOptions, module: string): string | undefined {
  if (file !== undefined || envPrefix !== undefined) return undefined;
  return /([^\\/]+)\.schema\.\w+(?:#.*)?$/.exec(module)?.[1];
}

function needConfig({ name, file, envPrefix, dotenv }: LoadOptions): void {
  if (name === undefined && file === undefined && typeof envPrefix !== "string" && !(dotenv && envPrefix === false))
    throw new UsageError('name a config file, or pass --name to search for one, or give package.json an "inlay" key');
}
