import { pathId } from "../base/path.js";
import { once } from "../base/value.js";
import { andThen, attempt, type Eventually } from "../base/waiting.js";
import type { Stack } from "../merge/stack.js";
import { Abort, type Finding, isStackOverflow } from "../report/finding.js";
import type { Shape } from "../shape/shape.js";
import { type Dataset, INLAY, type RunConfig, run, type SchemaIssue } from "../shape/valibot.js";
import { Cursor } from "./cursor.js";
import { failure, isMisfit, Pass, type UnknownKeys } from "./pass.js";
import { prepare } from "./prepare.js";
import type { Scope } from "./scope.js";
import type { Sites } from "./site.js";
import type { SiteHost } from "./sites.js";
import { Slot } from "./slot.js";
import type { Translator } from "./translate.js";

export interface ValidationHost extends SiteHost, Omit<Translator, "isOurs"> {
  readonly scope: Scope;
  readonly unknownKeys: UnknownKeys;
}

export interface Verdict {
  readonly input: unknown;
  readonly output: unknown;
  readonly findings: readonly Finding[];
}

const helpers = once((): typeof import("./sites.js") => require("./sites.js"));

/** Merges the layers under the schema's guidance, then validates them once. */
export function validate(stack: Stack, shape: Shape, host: ValidationHost): Eventually<Verdict> {
  const ours = new WeakSet<SchemaIssue>();
  const walk = () => {
    const pass: Pass = new Pass(host.unknownKeys, new Cursor(), () => configFor(pass.fork(), ours, host));
    const root = new Slot(host.scope, undefined, undefined, shape, stack);
    const prepared = prepare(root, pass);
    return { pass, root, input: prepared === undefined && !shape.optional ? {} : prepared };
  };
  const first = walk();
  const { pass, root, input } = host.scope.tally.needsSecondWalk() ? walk() : first;
  const verdict = (output: unknown, found: Finding[]) => ({ input, output, findings: combine(pass.findings, found) });
  const { node } = shape;
  if (!node || pass.findings.some((finding) => finding.blocks)) return verdict(input, []);

  const translator = { ...host, isOurs: (issue: SchemaIssue) => ours.has(issue) };
  const judge = ({ value, issues = [] }: Dataset) =>
    verdict(
      value,
      issues.flatMap((issue) => failure().translate(issue, translator)),
    );
  const blame = (thrown: unknown) => {
    if (thrown instanceof Abort || isStackOverflow(thrown)) throw thrown;
    return andThen(failure().throwerFinding(thrown, host.slots.root(), input, pass.config()), (finding): Dataset => {
      pass.add([finding]);
      return { value: undefined };
    });
  };
  pass.cursor.moveTo(root, input);
  const dataset = attempt(() => run(node, input, configFor(pass, ours, host)), blame);
  return andThen(dataset, judge);
}

/** valibot asks `message` only for issues that have none of their own. Those are noted in `ours`. */
function configFor(pass: Pass, ours: WeakSet<SchemaIssue>, host: SiteHost): RunConfig {
  const message = (issue: SchemaIssue) => {
    ours.add(issue);
    return failure().expectationFor(issue);
  };
  const sites: Sites = {
    siteOf(value) {
      const stop = pass.cursor.stopFor(value);
      return stop && helpers().siteAt(stop, pass, host);
    },
  };
  return { message, [INLAY]: sites };
}

/** Broken includes are reported alone, and a value that the walk has faulted is not faulted again by the schema. */
function combine(fromWalk: readonly Finding[], fromSchema: readonly Finding[]): Finding[] {
  const all = [...fromWalk, ...fromSchema];
  if (all.some((finding) => finding.blocks)) return all.filter((finding) => finding.blocks || finding.warning);
  const faulted = new Set(fromWalk.filter(isMisfit).map((finding) => pathId(finding.path)));
  return [...fromWalk, ...fromSchema.filter((finding) => !faulted.has(pathId(finding.path)))];
}
