// Probes for what valibot keeps in closures. Reading a function's source is no option: a bundler may have rewritten it.
import { isObjectLike } from "../../model/value.js";
import { abandon } from "../../model/waiting.js";
import type { Dataset, Node, Run } from "./internals.js";

const STOP = Symbol("seen enough");

/** Runs a schema on spies, and lists what it looks at. It is stopped before it gets to any of its parts. */
function looksOf(run: Run | undefined, node: Node): string {
  const looks: string[] = [];
  const note = (look: string, isEnough: boolean) => {
    looks.push(look);
    if (isEnough) throw STOP;
  };
  const spy = <T extends object>(name: string, target: T, isEnough: boolean) =>
    new Proxy(target, {
      get(_, key) {
        if (key !== "then") note(`${name}.${String(key)}`, isEnough);
        return Reflect.get(target, key);
      },
      ownKeys() {
        note(`...${name}`, true);
        return [];
      },
    });
  // A pipe gives up at once on a value that has issues already.
  const dataset: Dataset = { value: STOP, issues: node.pipe && [] };
  try {
    abandon(run?.call(spy("this", node, true), spy("dataset", dataset, false), spy("config", {}, true)));
  } catch {
    // That is how most of these runs end.
  }
  return looks.join(" ");
}

/**
 * How a schema runs: by valibot's `own` code for its type, inside a wrapper that only adds to the config, as `v.message`
 * does, or in some other way.
 */
export function wrappingOf(node: Node, own: Run | undefined): "none" | "config" | "other" {
  const looks = looksOf(node["~run"], node);
  if (looks === (node.pipe ? "dataset.issues" : looksOf(own, node))) return "none";
  return /^(?:\.\.\.config|config\.)/.test(looks) ? "config" : "other";
}

/** Whether the function of a lazy schema gives different schemas for different values. */
export function usesInput({ getter }: Node): boolean {
  if (!getter || getter.length > 0) return true;
  // `length` misses a rest parameter, one with a default, and `arguments`.
  const untouchable = Proxy.revocable({}, {});
  untouchable.revoke();
  try {
    const [first, ...others] = [undefined, untouchable.proxy, "", 0, true, null].map((sample) => getter(sample));
    [first, ...others].forEach(abandon);
    return !others.every((other) => isAlike(first, other));
  } catch {
    return true;
  }
}

/** Whether two schemas are built the same. Their functions cannot be compared, and their getters may never end. */
export function isAlike(a: unknown, b: unknown): boolean {
  if (a === b || (typeof a === "function" && typeof b === "function")) return true;
  if (!isObjectLike(a) || !isObjectLike(b)) return Object.is(a, b);
  const ours = Object.getOwnPropertyDescriptors(a);
  const theirs = Object.getOwnPropertyDescriptors(b);
  const keys = Object.keys(ours);
  return (
    String(keys) === String(Object.keys(theirs)) && keys.every((key) => isAlike(ours[key]?.value, theirs[key]?.value))
  );
}
