// `inlay run` puts the validated config in variables. A program that loads the config itself must not take that output
// for input, so one more variable tells it how to undo them and to repeat the load.
import type { Resolver, ResolverObject, Secret } from "../layers/options.js";
import type { Env } from "../layers/variables/environment.js";
import { asText, mapValues, own, type Table } from "../model/value.js";
import type { LoadOptions } from "./options.js";

/** Holds a JSON list of `Handover`. A long one goes on in `INLAY_RUN_1` and so on, since a variable's size is limited. */
export const HANDOVER = "INLAY_RUN";

export interface Handover {
  /** The load is known by this: its prefix, or its name if it has none. */
  readonly id: string | undefined;
  readonly cwd: string;
  /** The profile was asked for, so it wins over the program's own. */
  readonly isProfileNamed: boolean;
  /** They stand in for those that the program does not give. */
  readonly options: LoadOptions;
  /** Each variable that was set, the hash of its text, and the variables that it has replaced. */
  readonly variables: readonly (readonly [name: string, hash: number, replaced: Env])[];
  /** The config files as they were validated, so that an edit since then cannot give the program another config. */
  readonly texts: readonly (readonly [file: string, text: string])[];
  /** For a program that lacks a resolver or a source: what each one gave. */
  readonly resolvers: Readonly<Record<string, { readonly reads: boolean; readonly answers: Table }>>;
  readonly sources: readonly { readonly name: string; readonly value: object }[];
}

/** FNV-1a. It only tells whether someone has set a variable anew since. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

export const handoverName = (part: number) => (part === 0 ? HANDOVER : `${HANDOVER}_${part}`);

/** The handovers in an environment, and that environment without them. */
export function takeHandovers(given: Env): { handovers: Handover[]; env: Record<string, string | undefined> } {
  const env = { ...given };
  let text = "";
  for (let part = 0; env[handoverName(part)] !== undefined; part++) {
    text += env[handoverName(part)];
    delete env[handoverName(part)];
  }
  try {
    return { handovers: [...JSON.parse(text || "[]")], env };
  } catch {
    throw new TypeError(`the variable ${HANDOVER} is not as inlay run wrote it; unset it`);
  }
}

/** The options of a load that `inlay run` has started, or else the options as they are. */
export function underRun(options: LoadOptions, id: string | undefined): LoadOptions & Partial<Pick<Handover, "texts">> {
  const given = options.env ?? process.env;
  if (given[HANDOVER] === undefined) return options;
  const { handovers, env } = takeHandovers(given);
  const run = handovers.findLast((one) => one.id === id);
  if (!run) return options;
  for (const [name, hash, replaced] of run.variables) {
    if (hashOf(env[name] ?? "") !== hash) continue;
    delete env[name];
    for (const [other, text] of Object.entries(replaced)) env[other] ??= text;
  }
  const replay = ({ reads, answers }: Handover["resolvers"][string]): Resolver | ResolverObject =>
    reads ? { read: (name) => own(answers, name) as Secret | undefined } : (name: string) => asText(own(answers, name));
  const sources = options.sources ?? [];
  const lacking = run.sources.filter(({ name }) => !sources.some((source) => source.name === name));
  return {
    ...run.options,
    ...(options.file === undefined && { cwd: run.cwd }),
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    ...(run.isProfileNamed && { profile: run.options.profile }),
    env,
    texts: run.texts,
    resolvers: { ...mapValues(run.resolvers, replay), ...options.resolvers },
    sources: [...lacking.map(({ name, value }) => ({ name, load: () => value })), ...sources],
  };
}
