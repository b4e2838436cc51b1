// `v.fallback`, `v.message`, `v.config` and `v.cache` keep the wrapped schema in a closure, where no stand-in can reach
// its children. Such a wrapper runs as it is, unless something inside needs its own place.

import { INLAY } from "../../model/shape/marks.js";
import { once } from "../../model/value.js";
import { andThen, attempt, type Eventually } from "../../model/waiting.js";
import {
  branchesOf,
  childrenOf,
  type Dataset,
  hasDefaultMessage,
  hasGetters,
  type Node,
  type Run,
  type RunConfig,
  runAsItIs,
} from "./internals.js";
import { wrappingOf } from "./probe.js";

/** `body` runs the schema less its wrappers. `own` is valibot's code for its type, unless it is a pipe. */
export function throughWrappers(node: Node, body: Run, own?: Run): Run {
  const first = node.pipe?.[0];
  const hasFallback = "fallback" in node && !(first && "fallback" in first && first.fallback === node.fallback);
  const wrapping = hasFallback ? "fallback" : wrappingOf(node, own);
  if (wrapping === "none") return body;
  const isKnown = wrapping !== "other" || "cache" in node;
  // A cache would also give one place's result to another.
  const holdsHelper = once(() => reachesHelper(node, "cache" in node, new Set()));
  return (dataset, config) => {
    if (!isKnown || !(config[INLAY]?.guided || holdsHelper())) return runAsItIs(node, dataset, config);
    return andThen(body(dataset, config), (result) => {
      if (!result.issues) return result;
      if (!hasFallback) return reworded(result, node, config);
      const value = typeof node.fallback === "function" ? node.fallback(result, config) : node.fallback;
      return andThen(value, (done) => ({ typed: true, value: done }));
    });
  };
}

function reachesHelper(node: Node, counts: boolean, seen: Set<Node>): boolean {
  if (node.getter || hasGetters(node) || (counts && node[INLAY]?.helper)) return true;
  if (seen.has(node) || (!node.pipe && node[INLAY]?.helper)) return false;
  if (counts) seen.add(node);
  const here = node.pipe ?? (node.wrapped ? [node.wrapped] : branchesOf(node));
  if (here.some((part) => part.kind === "schema" && reachesHelper(part, counts, seen))) return true;
  return !node.pipe && childrenOf(node).some((child) => reachesHelper(child, true, seen));
}

/** `v.message` keeps its text in a closure, so it is found by validating a value that must fail. */
function reworded(result: Dataset, node: Node, config: RunConfig): Eventually<Dataset> {
  const unworded = result.issues?.filter(hasDefaultMessage) ?? [];
  if (unworded.length === 0) return result;
  const refused = attempt<Dataset>(
    () => runAsItIs(node, { value: Symbol("invalid") }, { lang: config.lang }),
    () => ({ value: undefined }),
  );
  return andThen(refused, ({ issues }) => {
    const sample = issues?.[0];
    if (sample && !hasDefaultMessage(sample) && node.message === undefined)
      for (const issue of unworded) issue.message = sample.message;
    return result;
  });
}
