// Runs a valibot schema so that each part knows its path. Each container runs valibot's own code on a copy whose
// children are proxies ("stand-ins") that put the child's `Place` in the run config. The user's schema is never
// changed.

import { endsLoad } from "../../model/issues/finding.js";
import type { Key } from "../../model/path.js";
import type { Place } from "../../model/shape/adapter.js";
import { INLAY } from "../../model/shape/marks.js";
import { cached, mapValues } from "../../model/value.js";
import { andThen, attempt, type Eventually, isPromise } from "../../model/waiting.js";
import { Children } from "../children.js";
import { shapeOf } from "./describe.js";
import {
  blankOf,
  branchesOf,
  childrenOf,
  type Dataset,
  failure,
  hasGetters,
  type Node,
  nodeOf,
  type Run,
  type RunConfig,
  runAsItIs,
} from "./internals.js";
import { isAlike } from "./probe.js";
import { throughWrappers } from "./wrappers.js";

const runs = new WeakMap<Node, Run>();

/** Under plain `v.parse` there is no place, and the schema runs as it is. */
export function run(node: Node, dataset: Dataset, config: RunConfig): Eventually<Dataset> {
  return config[INLAY] ? cached(runs, node, () => guided(node))(dataset, config) : runAsItIs(node, dataset, config);
}

/** `run`, with an exception of the user's code turned into an issue at this place. */
export function runAt(node: Node, value: unknown, config: RunConfig, place: Place): Eventually<Dataset> {
  const { lang, abortEarly, abortPipeEarly } = config;
  // Only `v.message` adds to these, and it is rare.
  const own =
    "message" in config ? { ...config, [INLAY]: place } : { lang, abortEarly, abortPipeEarly, [INLAY]: place };
  return attempt(
    () => run(node, { value }, own),
    (error) => {
      if (endsLoad(error)) throw error;
      const thrown = place.threw(error);
      return failure("thrown", value, thrown.finding.message, { thrown, finding: thrown.finding });
    },
  );
}

function guided(node: Node): Run {
  const asItIs: Run = (dataset, config) => runAsItIs(node, dataset, config);
  if (isPlain(node) || (!node.pipe && node[INLAY]?.helper)) return asItIs;
  if (node.pipe) return throughWrappers(node, pipeRun(node.pipe));
  const own = blankOf(node)?.["~run"];
  const body = own && bodyRun(node, own);
  return body ? throughWrappers(node, body, own) : asItIs;
}

const plainNodes = new WeakMap<Node, boolean>();
const LEAVES = /^(?:string|number|boolean|bigint|date|literal|picklist|enum|null|any|unknown)$/;

/** Whether a schema runs no code of the user's and holds no choice and no list, so that it needs no place. */
function isPlain(node: Node): boolean {
  if (LEAVES.test(node.type) && !node.pipe && !node[INLAY]?.helper && typeof node.fallback !== "function") return true;
  return cached(plainNodes, node, () => {
    if (node.pipe || node[INLAY]?.helper || [node.default, node.fallback].some((one) => typeof one === "function"))
      return false;
    if (node.wrapped) return isPlain(node.wrapped);
    return node.entries !== undefined && !node.rest && !hasGetters(node) && childrenOf(node).every(isPlain);
  });
}

const inPlace = (node: Node): Node => ({ ...node, "~run": (dataset, config) => run(node, dataset, config) });

/** `own` is valibot's code for this type of schema. */
function bodyRun(node: Node, own: Run): Run | undefined {
  if (node.wrapped) return own.bind({ ...node, wrapped: inPlace(node.wrapped) });
  if (node.type === "intersect") return own.bind({ ...node, options: branchesOf(node).map(inPlace) });
  if (node.type === "union" || node.type === "variant") return unionRun(node, own);
  if (node.type === "lazy") return lazyRun(node);
  return childrenOf(node).length > 0 ? containerRun(node, own) : undefined;
}

/** valibot keeps a pipe's items in a closure, so its loop is written out here. */
function pipeRun(pipe: readonly Node[]): Run {
  const items = pipe.filter((item) => item.kind !== "metadata");
  const from = (start: number, given: Dataset, config: RunConfig): Eventually<Dataset> => {
    let dataset = given;
    for (let index = start; index < items.length; index++) {
      const item = items[index] as Node;
      if (dataset.issues && item.kind !== "validation") return { ...dataset, typed: false };
      if (dataset.issues && (config.abortEarly || config.abortPipeEarly)) continue;
      const next = (item.kind === "schema" ? run : runAsItIs)(item, dataset, config);
      if (isPromise(next)) return next.then((done) => from(index + 1, done, config));
      dataset = next;
    }
    return dataset;
  };
  return (dataset, config) => from(0, dataset, config);
}

/** Runs the schema that the input was built for, unless the callback now returns a different one. */
function lazyRun({ getter }: Node): Run {
  return (dataset, config) => {
    const known = config[INLAY]?.resolved(getter, dataset.value);
    return andThen(known && getter?.length ? known : getter?.(dataset.value), (inner) =>
      run(nodeOf(known && isAlike(known, inner) ? known : inner), dataset, config),
    );
  };
}

const hasThrown = ({ issues }: Dataset) => issues?.some((issue) => issue[INLAY]?.thrown) === true;

function unionRun(node: Node, own: Run): Run {
  // A variant runs the options of a variant inside it by itself.
  const optionOf = (option: Node): Node =>
    option.type === "variant" ? { ...option, options: branchesOf(option).map(optionOf) } : inPlace(option);
  const unguided = own.bind({ ...node, options: branchesOf(node).map(node.type === "variant" ? optionOf : inPlace) });
  return (dataset, config) => {
    const tried = config[INLAY]?.choose<Dataset>(node.options, dataset.value, {
      run: (option, value, place) => runAt(nodeOf(option), value, config, place),
      passed: (result) => !result.issues || hasThrown(result),
    });
    if (!tried) return unguided(dataset, config);
    return andThen(tried, (results) => {
      const [first, second] = results;
      const speaks = node.message !== undefined && node.type === "union" && branchesOf(node).length > 1;
      if (first && !second && (!first.issues || !speaks || hasThrown(first))) return first;
      if (first && node.type === "variant") return first;
      // Let valibot build the union's issue, from stub branches that replay these results.
      const options = [...results, { typed: false, value: undefined, issues: [] }].map((one) => ({
        "~run": () => one,
      }));
      return own.call({ ...node, options }, dataset, config);
    });
  };
}

/** A container's config, on its way to the stand-ins. */
interface ContainerConfig extends RunConfig {
  readonly children: Children;
  readonly outer: RunConfig;
}

function containerRun(node: Node, own: Run): Run {
  const standIn = (child: Node, keyOf: (children: Children, value: unknown) => Key, isEndless = false): Node => ({
    ...child,
    "~run": (dataset, config) => {
      // The container below hands its own config to its children.
      const { children, outer } = config as ContainerConfig;
      const key = keyOf(children, dataset.value);
      if (isEndless && children.hasEnough) return { typed: false, value: dataset.value };
      const before = children.issueCount;
      const result = isPlain(child)
        ? runAsItIs(child, dataset, outer)
        : runAt(child, dataset.value, outer, children.at(key));
      if (isPromise(result)) return result;
      if (result.issues || children.issueCount !== before) children.count(before, result.issues?.length ?? 0);
      return result;
    },
  });
  const { entries, items, rest, key, value, item } = node;
  const copy = {
    ...node,
    entries: entries && mapValues(entries, (entry, name) => (isPlain(entry) ? entry : standIn(entry, () => name))),
    items: items?.map((one, index) => standIn(one, () => index)),
    key: typeof key === "object" ? standIn(key, (children, name) => children.noteKey(name)) : key,
    value: value && standIn(value, (children) => (key ? children.notedKey : children.nextIndex(0)), true),
    item: item && standIn(item, (children) => children.nextIndex(0), true),
    rest:
      rest &&
      standIn(rest, (children) => (items ? children.nextIndex(items.length) : children.nextKey(shapeOf(node))), true),
  };
  return (dataset, config) => {
    const place = config[INLAY];
    if (!place) return runAsItIs(node, dataset, config);
    const inner: ContainerConfig = { ...config, children: new Children(place, dataset.value), outer: config };
    return own.call(copy, dataset, inner);
  };
}
