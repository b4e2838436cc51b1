import { andThen, attempt, type Eventually, settle, Waiter } from "../base/waiting.js";
import { discover } from "../discover/discover.js";
import { namedVariables } from "../layers/environment.js";
import { sourceLayers, startSources } from "../layers/sources.js";
import { Reader } from "../read/reader.js";
import type { FileRecord } from "../read/record.js";
import { Abort, asProblem, type Finding } from "../report/finding.js";
import { SchemaView } from "../shape/view.js";
import { type Verdict, validate } from "../validate/validate.js";
import { Load } from "./load.js";
import { byName, Session } from "./session.js";
import type { Settings } from "./settings.js";

/** The steps of a load. The layers are added lowest first. */
function steps(session: Session): Eventually<Verdict | undefined> {
  const { settings, environment, includer, findings, reader } = session;
  startSources(settings.sources, session.waiter);
  environment.addFiles(settings.dotenv, includer, findings);
  const { roots, nothingFound } = discover(settings, session.opener);
  session.nothingFound = nothingFound;

  session.add(session.optionLayer("default", settings.defaults));
  for (const root of roots) session.add(session.fileLayer(root));
  session.add(sourceLayers(settings.sources, session));
  const variables = { ...session, named: namedVariables(session.view, settings.shape) };
  if (settings.secretsDir) session.add(byName().secretLayers(settings.secretsDir, reader, variables));
  for (const group of environment.groups) {
    if (variables.named.length > 0 || group.withPrefix(settings.prefix).length > 0)
      session.add(byName().variableLayers(group, variables));
  }
  if (settings.argv.length > 0) session.add(byName().flagLayers(settings.argv, session));
  session.add(session.optionLayer("override", settings.overrides));
  if (session.failed) return undefined;

  const { unknownKeys, context, shape } = settings;
  return validate(session.stack, shape, { ...session, unknownKeys, context });
}

/**
 * Runs one load, good or bad. It gives a promise only if `canWait` and something has to be waited for. `earlier` are
 * the files of the load before, which are not parsed again unless they have changed.
 */
export function runLoad(
  settings: Settings,
  canWait: boolean,
  earlier?: ReadonlyMap<string, FileRecord>,
): Eventually<Load> {
  const reader = new Reader(settings, earlier);
  const waiter = new Waiter(canWait);
  const view = new SchemaView(waiter);
  let session = new Session(settings, reader, waiter, view);
  let runs = 0;
  const run = () => {
    if (runs++ > 0) session = new Session(settings, reader, waiter, view);
    return steps(session);
  };
  const verdict = attempt<Verdict | undefined>(
    () => settle(run),
    (caught): Verdict => ({ input: undefined, output: undefined, findings: [findingOf(caught, session)] }),
  );
  return andThen(verdict, (outcome) => {
    reader.finish();
    return new Load(session, outcome);
  });
}

/** What ends a load early: a limit that only the layers together pass, or a folder that cannot be searched. */
function findingOf(caught: unknown, { cwd, layers }: Session): Finding {
  if (caught instanceof Abort) return caught.finding;
  const { code, message } = asProblem(caught);
  return {
    code,
    message,
    path: [],
    origin: layers.findLast((layer) => layer.expanded)?.document.origin ?? { kind: "file", file: cwd },
  };
}
