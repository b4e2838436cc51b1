import { type Earlier, Reader } from "../files/reader.js";
import type { DiskRecord } from "../files/record.js";
import { type Answers, Calls, type LeaseCache } from "../layers/calls.js";
import { Includer } from "../layers/include/includer.js";
import type { Layer } from "../layers/layer.js";
import type { Loading, Settings } from "../layers/loading.js";
import { checkOverlays } from "../layers/profiles.js";
import { findFiles } from "../layers/search/index.js";
import { startSources } from "../layers/sources.js";
import { allLayers, openLayers, stackOf } from "../layers/stacking.js";
import { readEnvironment } from "../layers/variables/dotenv.js";
import { Environment, Variables } from "../layers/variables/environment.js";
import { namedVariables } from "../layers/variables/names.js";
import { asProblem, causeOf, type Finding, LimitReached } from "../model/issues/finding.js";
import type { Issue, Origin } from "../model/issues/issue.js";
import { checkSchema, NO_MARKS } from "../model/shape/check.js";
import { movesOf } from "../model/shape/moves.js";
import { SchemaView } from "../model/shape/view.js";
import { andThen, type Eventually, runSteps, type Steps, unlessAborted, wait } from "../model/waiting.js";
import { buildInput } from "../resolve/input/build.js";
import { startWalk } from "../resolve/input/walk.js";
import { FieldTree } from "../resolve/tree.js";
import { validate } from "../resolve/validate.js";
import { conclude, type Load } from "./result.js";

/** How one load is run, as opposed to what it loads. */
export interface RunOptions {
  readonly canWait: boolean;
  readonly signal?: AbortSignal | undefined;
  /** Fails each module, source and resolver that is still waited for when it is aborted. */
  readonly stalled?: AbortSignal | undefined;
  /** The files of the load before, which are not parsed again unless they have changed. */
  readonly earlier?: Earlier | undefined;
  /** A watcher's secrets that have not expired, which are not read again. */
  readonly leases?: LeaseCache | undefined;
  /** Gets a warning that cannot wait for the end of the load. Default: as the settings say. */
  readonly onSlow?: ((warning: Issue) => void) | undefined;
  /** Gets the record of what is read, as soon as the load starts. */
  readonly onStart?: ((record: DiskRecord) => void) | undefined;
}

/** The steps of one load. Gives `undefined` if it has to start again, because files changed while they were read. */
function* load(loading: Loading, mayRestart: boolean): Steps<Load | undefined> {
  const { shape, view, reader, findings } = loading;
  const step = stepsOf(loading);

  const marks = yield* step(() => checkSchema(shape, view), NO_MARKS);
  if (marks.hasMoves) loading.moves.push(...movesOf(shape, view));
  const answers = startSources(loading);
  const environment = yield* step(() => readEnvironment(loading), new Environment([new Variables(loading.env)]));
  const { roots, nothingFound } = yield* step(() => findFiles(loading), { roots: [] });

  const includer = new Includer(loading, environment);
  const opened = yield* step(() => openLayers(roots, includer), []);
  yield* step(() => checkOverlays(roots, includer), undefined);
  const named = marks.hasVariables ? namedVariables(view, shape) : [];
  const layers = yield* step(() => runSteps(allLayers(opened, answers, named, includer)), opened);

  const walk = startWalk(stackOf(layers, loading), includer);
  const isBroken = findings.some((finding) => !finding.warning);
  const root = isBroken ? undefined : yield* step(() => buildInput(layers, walk), undefined, layers);
  const isUnsettled = reader.record.changed();
  if (isUnsettled && mayRestart) return undefined;

  const fields = new FieldTree(walk, root);
  const output = root && (yield* step(() => validate(root, fields, layers), undefined, layers));
  for (const finding of output?.findings ?? []) findings.push(finding);
  if (isUnsettled) findings.push(unsettledWarning(lastFile(layers, loading)));

  const made = { roots, nothingFound, layers, fields, input: root?.built.input, config: output?.config, isUnsettled };
  return conclude(made, marks.hasExposed, loading);
}

function unsettledWarning(origin: Origin): Finding {
  const message = "the files kept changing while they were read, so this config may mix old and new ones";
  return { code: "unreadable", message, path: [], origin, warning: true };
}

const MOST_TRIES = 5;

/** Runs one load, good or bad. It throws only for a fault of the program's, or because `signal` was aborted. */
export function runLoad(
  settings: Settings,
  options: RunOptions,
  answers: Answers = new Map(),
  tries = 1,
): Eventually<Load> {
  const { canWait, signal, stalled, onSlow = settings.onWarning } = options;
  signal?.throwIfAborted();
  const reader = new Reader(settings, options.earlier);
  const calls = new Calls(canWait, answers, onSlow, stalled, options.leases);
  options.onStart?.(reader.record);
  const loading: Loading = {
    ...settings,
    canWait,
    signal,
    stalled,
    reader,
    calls,
    view: new SchemaView(canWait),
    findings: [...settings.remarks],
    moves: [],
    unchecked: [],
  };
  return andThen(runSteps(load(loading, tries < MOST_TRIES)), (done) => {
    calls.close();
    reader.finish();
    // Sources and resolvers are not asked again.
    return done ?? runLoad(settings, { ...options, earlier: { files: reader.record.files } }, answers, tries + 1);
  });
}

/**
 * Gives the function that runs each step. A limit, or a folder that cannot be searched, ends the load: that becomes a
 * finding, and the step and all after it give their `otherwise`.
 */
function stepsOf(loading: Loading) {
  const { signal, calls, findings } = loading;
  let hasEnded = false;
  return function* step<T>(work: () => Eventually<T>, otherwise: T, layers: readonly Layer[] = []): Steps<T> {
    try {
      return hasEnded ? otherwise : yield* wait(unlessAborted(work(), signal));
    } catch (caught) {
      hasEnded = true;
      calls.close(caught);
      signal?.throwIfAborted();
      if (caught instanceof LimitReached) findings.push(caught.finding);
      else findings.push({ ...causeOf(asProblem(caught)), path: [], origin: lastFile(layers, loading) });
      return otherwise;
    }
  };
}

function lastFile(layers: readonly Layer[], { cwd }: Loading): Origin {
  return layers.findLast((layer) => layer.expanded)?.document.origin ?? { kind: "file", file: cwd };
}
