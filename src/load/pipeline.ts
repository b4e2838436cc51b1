import type { Answers } from "../layers/calls.js";
import { asProblem, type Finding, LimitReached } from "../model/issues/finding.js";
import { andThen, attempt, type Eventually, mapAll, unlessAborted } from "../model/waiting.js";
import type { Load } from "./result.js";
import type { Settings } from "./settings.js";
import { type RunOptions, Steps } from "./steps.js";

/** The steps up to the schema's input. Each gives a promise only if it has something to wait for. */
function gather(steps: Steps): Eventually<unknown> {
  const started = mapAll<() => Eventually<void>, void>(
    [
      () => steps.checkSchema(),
      () => steps.startSources(),
      () => andThen(steps.readEnvironment(), () => steps.openFiles(steps.findFiles())),
    ],
    (step) => step(),
  );
  const layered = andThen(started, () => steps.addLayers());
  return andThen(layered, () => (steps.hasFailed ? undefined : steps.buildInput()));
}

const MOST_TRIES = 5;

/** Runs one load, good or bad. It throws only for a fault of the program's, or because `signal` was aborted. */
export function runLoad(
  settings: Settings,
  options: RunOptions,
  answers: Answers = new Map(),
  tries = 1,
): Eventually<Load> {
  const { signal } = options;
  signal?.throwIfAborted();
  const steps = new Steps(settings, options, answers);
  const guarded = (work: () => Eventually<unknown>) =>
    attempt(
      () => unlessAborted(work(), signal),
      (caught) => {
        steps.stop(caught);
        signal?.throwIfAborted();
        steps.fail(findingOf(caught, steps));
      },
    );
  return andThen(
    guarded(() => gather(steps)),
    () => {
      // Files that changed meanwhile may never have been on disk together. Sources and resolvers are not asked again.
      const isUnsettled = steps.record.changed();
      if (isUnsettled && tries < MOST_TRIES) {
        steps.stop();
        return runLoad(settings, { ...options, earlier: { files: steps.record.files } }, answers, tries + 1);
      }
      return andThen(
        guarded(() => steps.validate()),
        () => steps.finish(isUnsettled),
      );
    },
  );
}

/** What ends a load early: a limit that only the layers together pass, or a folder that cannot be searched. */
function findingOf(caught: unknown, steps: Steps): Finding {
  if (caught instanceof LimitReached) return caught.finding;
  const { code, message } = asProblem(caught);
  return { code, message, path: [], origin: steps.lastFile };
}
