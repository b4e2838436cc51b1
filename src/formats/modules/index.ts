import type { Reader } from "../../files/reader.js";
import { asProblem, cannotWait, codeOf, isStackOverflow, messageOf, Problem } from "../../model/issues/finding.js";
import { isTable, own, propertyOf } from "../../model/value.js";
import { andThen, type Eventually, outcomeOf, unlessAborted } from "../../model/waiting.js";
import { NeedsWaiting } from "./evaluation.js";
import { ModuleGraph } from "./graph.js";
import { Unlinked } from "./link.js";

interface Evaluated {
  readonly graph: ModuleGraph;
  readonly exported: unknown;
}

/** The value of a config module. On a reload it runs again only if it, or a local import, has changed. */
export function evaluateModule(
  file: string,
  argument: () => unknown,
  warnings: Problem[],
  {
    reader,
    encoding,
    canWait,
    stalled,
  }: { reader: Reader; encoding: string | undefined; canWait: boolean; stalled: AbortSignal | undefined },
): unknown {
  const { derived } = reader.read(file);
  // A tool that checks several profiles sets NODE_ENV for each, and a module may read that as it starts.
  const key = `module:${process.env.NODE_ENV}`;
  let graph = new ModuleGraph(reader, encoding);
  const evaluate = (): Eventually<Evaluated> => {
    // Nothing else is stored under this key.
    const earlier = derived.get(key) as Evaluated | undefined;
    if (earlier?.graph.holdsFor(reader)) {
      graph = earlier.graph;
      return earlier;
    }
    return andThen(graph.run(file, canWait), ({ exports }) => {
      const evaluated = { graph, exported: mainExport(exports) };
      derived.set(key, evaluated);
      return evaluated;
    });
  };
  const call = () => {
    const value = andThen(evaluate(), ({ exported }) =>
      typeof exported === "function" ? exported(argument()) : exported,
    );
    return andThen(value, (done) => {
      warnings.push(...graph.warnings());
      return done;
    });
  };
  return andThen(
    outcomeOf(() => unlessAborted(call(), stalled), canWait),
    (outcome) => {
      if (outcome.state === "done") return outcome.value;
      if (outcome.state === "refused") throw cannotWait("unreadable", "this module gives a promise");
      throw problemOf(outcome.error, graph);
    },
  );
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
    return cannotWait("unreadable", "this module has a top-level await", where);
  }
  if (thrown instanceof Unlinked) return graph.problemOf(thrown);
  const { source = "", ...where } = graph.positionOf(thrown);
  const reason = messageOf(thrown).replace(/\nRequire stack.*/s, "");
  const name = propertyOf(thrown, "name") === "ReferenceError" ? /^(\S+) is not defined$/.exec(reason)?.[1] : undefined;
  // An undefined name may be a password whose quotes were forgotten.
  const undefinedName = name && { name, near: wordsAround(source, where.line ?? 0).filter((word) => word !== name) };
  return new Problem("unreadable", `this module failed: ${reason}`, {
    ...where,
    thrown: true,
    ...(undefinedName && { undefinedName }),
  });
}

/** The words of a line, and of the lines that it is indented under. */
function wordsAround(source: string, line: number): string[] {
  let indent = Number.POSITIVE_INFINITY;
  const enclosing = source
    .split("\n", line)
    .reverse()
    .filter((text) => {
      const own = text.search(/\S/);
      const isOuter = own !== -1 && own < indent;
      if (isOuter) indent = own;
      return isOuter;
    });
  return enclosing.join(" ").match(/[\w$-]+/g) ?? [];
}
