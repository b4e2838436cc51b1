// `inlay run` puts the validated config in variables. A program that loads the config itself must not take that output
// for input, so one more variable tells it how to undo them and to repeat the load.

import type { Disk } from "../files/disk.js";
import { REAL_DISK } from "../files/disk.js";
import { withFiles } from "../files/virtual-disk.js";
import type { CustomFormat } from "../formats/format.js";
import type { Resolver, ResolverObject, Secret } from "../layers/options.js";
import type { Env } from "../layers/variables/environment.js";
import { adapterFor } from "../libraries/index.js";
import type { MarksOption, PathMarks } from "../model/shape/marks-option.js";
import { withMarksOption } from "../model/shape/marks-option.js";
import { ANY } from "../model/shape/shape.js";
import { asText, mapValues, own, type Table } from "../model/value.js";
import { HANDOVER, handoverName } from "./handover-name.js";
import type { LoadOptions } from "./options.js";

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
  /** For a program that lacks a format of the user's own: by its extension, what it made of each file. */
  readonly parsed?: Readonly<Record<string, Table>>;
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

/** How a program that `inlay run` has started repeats the load. `undefined` if that was the load of another config. */
export function underRun(asked: LoadOptions, id: string | undefined): { options: LoadOptions; disk: Disk } | undefined {
  const { handovers, env } = takeHandovers(asked.env ?? process.env);
  const run = handovers.findLast((one) => one.id === id);
  if (!run) return undefined;
  for (const [name, hash, replaced] of run.variables) {
    if (hashOf(env[name] ?? "") !== hash) continue;
    delete env[name];
    for (const [other, text] of Object.entries(replaced)) env[other] ??= text;
  }
  const sources = asked.sources ?? [];
  const lacking = run.sources.filter(({ name }) => !sources.some((source) => source.name === name));
  const options: LoadOptions = {
    ...run.options,
    ...(asked.file === undefined && { cwd: run.cwd }),
    ...Object.fromEntries(Object.entries(asked).filter(([, value]) => value !== undefined)),
    ...(run.isProfileNamed && { profile: run.options.profile }),
    env,
    marks: asked.marks ?? marksThatFit(run.options.marks ?? {}, asked),
    formats: { ...run.options.formats, ...mapValues(run.parsed ?? {}, replayFormat), ...asked.formats },
    resolvers: { ...mapValues(run.resolvers, replayResolver), ...asked.resolvers },
    sources: [...lacking.map(({ name, value }) => ({ name, load: () => value })), ...sources],
  };
  return { options, disk: withFiles(REAL_DISK, new Map(run.texts)) };
}

function replayResolver({ reads, answers }: Handover["resolvers"][string]): Resolver | ResolverObject {
  // `run` wrote down what such a resolver gave.
  return reads ? { read: (name) => own(answers, name) as Secret | undefined } : (name) => asText(own(answers, name));
}

function replayFormat(byFile: Table): CustomFormat {
  return { parse: (_, file) => own(byFile, file) };
}

/** The program's schema may have only a part of the keys, and a mark for any other would be a `TypeError`. */
function marksThatFit(marks: MarksOption, { schema }: LoadOptions): MarksOption {
  const shape = schema ? adapterFor(schema).describe(schema) : ANY;
  const fits = ([path, own]: [string, PathMarks]) => {
    try {
      withMarksOption(shape, { [path]: own });
      return true;
    } catch {
      return false;
    }
  };
  return Object.fromEntries(Object.entries(marks).filter(fits));
}
