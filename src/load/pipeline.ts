import { abandon, all, andThen, attempt, type Eventually, unlessAborted } from "../base/waiting.js";
import { asProblem, type Finding, LimitReached } from "../report/finding.js";
import type { Load } from "./load.js";
import type { Settings } from "./settings.js";
import { type RunOptions, Steps } from "./steps.js";

/** The steps of a load, in order. Each gives a promise only if it has something to wait for. */
function run(steps: Steps): Eventually<unknown> {
  const schema = steps.checkSchema();
  const sources = steps.startSources();
  abandon(schema);
  const files = andThen(steps.readEnvironment(), () => andThen(steps.findFiles(), (roots) => steps.openFiles(roots)));
  return andThen(all<unknown>([schema, sources, files]), () =>
    andThen(steps.addLayers(), () => {
      if (steps.hasFailed) return undefined;
      return andThen(steps.buildInput(), () => steps.validate());
    }),
  );
}

/** Runs one load, good or bad. It throws only for a fault of the program's, or because `signal` was aborted. */
export function runLoad(settings: Settings, options: RunOptions): Eventually<Load> {
  options.signal?.throwIfAborted();
  const steps = new Steps(settings, options);
  const ended = attempt(
    () => unlessAborted(run(steps), options.signal),
    (caught) => {
      steps.stop(caught);
      options.signal?.throwIfAborted();
      steps.fail(findingOf(caught, steps));
    },
  );
  return andThen(ended, () => steps.finish());
}

/** What ends a load early: a limit that only the layers together pass, or a folder that cannot be searched. */
function findingOf(caught: unknown, steps: Steps): Finding {
  if (caught instanceof LimitReached) return caught.finding;
  const { code, message } = asProblem(caught);
  return { code, message, path: [], origin: steps.lastFile };
}
