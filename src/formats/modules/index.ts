import type { Reader } from "../../files/reader.js";
import { asProblem, codeOf, isStackOverflow, messageOf, Problem } from "../../model/issues/finding.js";
import { isTable, own } from "../../model/value.js";
import { andThen, type Eventually, outcomeOf, USE_LOAD_CONFIG } from "../../model/waiting.js";
import { NeedsWaiting } from "./compile.js";
import { ModuleGraph } from "./graph.js";

/** What a module that exports a function is called with. */
export interface ModuleArguments {
  /** As it was given. Several profiles are joined by commas. */
  readonly profile: string | undefined;
  /** Each profile, the lowest first. */
  readonly profiles: readonly string[];
  /** The variables of this load, with those of `.env` files. */
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly context: unknown;
}

export interface ModuleHost {
  readonly reader: Reader;
  readonly canWait: boolean;
  readonly encoding: string | undefined;
  arguments(): ModuleArguments;
}

interface Evaluated {
  readonly graph: ModuleGraph;
  readonly exported: unknown;
}

/** The value of a config module. On a reload it runs again only if it, or a local import, has changed. */
export function evaluateModule(file: string, host: ModuleHost): unknown {
  const { derived } = host.reader.read(file);
  let graph = new ModuleGraph(host.reader, host.encoding);
  const evaluate = (): Eventually<Evaluated> => {
    // Nothing else is stored under this key.
    const earlier = derived.get("module") as Evaluated | undefined;
    if (earlier?.graph.holdsFor(host.reader)) {
      graph = earlier.graph;
      return earlier;
    }
    return andThen(graph.run(file, host.canWait), ({ exports }) => {
      const evaluated = { graph, exported: mainExport(exports) };
      derived.set("module", evaluated);
      return evaluated;
    });
  };
  const call = () =>
    andThen(evaluate(), ({ exported }) => (typeof exported === "function" ? exported(host.arguments()) : exported));
  return andThen(outcomeOf(call, host.canWait), (outcome) => {
    if (outcome.state === "done") return outcome.value;
    if (outcome.state === "refused") throw new Problem("unreadable", `this module gives a promise, ${USE_LOAD_CONFIG}`);
    throw problemOf(outcome.error, graph);
  });
}

/** The default export, or else the named ones. */
function mainExport(exports: unknown): unknown {
  if (!isTable(exports)) return exports;
  if ((own(exports, "__esModule") || Symbol.toStringTag in exports) && "default" in exports) return exports.default;
  return Object.keys(exports).length > 0 ? Object.fromEntries(Object.entries(exports)) : undefined;
}

function problemOf(thrown: unknown, graph: ModuleGraph): Problem {
  const problem = thrown instanceof Error && thrown.cause instanceof Problem ? thrown.cause : thrown;
  if (problem instanceof Problem || isStackOverflow(problem)) return asProblem(problem);
  if (thrown instanceof NeedsWaiting || codeOf(thrown) === "ERR_REQUIRE_ASYNC_MODULE") {
    const where = thrown instanceof NeedsWaiting ? { file: thrown.file } : {};
    return new Problem("unreadable", `this module has a top-level await, ${USE_LOAD_CONFIG}`, where);
  }
  // An undefined name may be a password whose quotes were forgotten.
  const reason = messageOf(thrown)
    .replace(/^\S+ is not defined$/, "a name on this line is not defined")
    .replace(/\nRequire stack.*/s, "");
  const where = graph.positionOf(thrown);
  return new Problem("unreadable", `this module failed: ${reason}`, { ...where, thrown: true });
}
