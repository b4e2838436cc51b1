import type { Inspection } from "../../inspection/index.js";
import type { Origin } from "../../model/issues/issue.js";
import { REDACTED, shortPath } from "../../model/issues/wording.js";
import { toJson, toJsonLine } from "../../model/serialize.js";
import { paint, print, printWarning, printWarnings } from "../terminal.js";
import type { Draft } from "./draft.js";
import type { Plan } from "./plan.js";
import type { EditRequest } from "./request.js";

interface Outcome {
  readonly request: EditRequest;
  readonly plan: Plan;
  readonly draft: Draft;
  readonly after: Inspection;
  readonly isSecret: boolean;
  readonly warnings: readonly string[];
}

export const shownFile = ({ main: { inspection }, target }: Plan) =>
  inspection.redact(shortPath(target.file, inspection.cwd));

/** Says what an edit has done, or with `--dry-run` what it would do. */
export function reportEdit(outcome: Outcome): void {
  const { request, plan, draft, warnings } = outcome;
  const { inspection } = plan.main;
  const path = inspection.shownPath(plan.path);
  const winner = winnerOf(outcome);
  const isEmptyVariable = request.text === "" && winner?.name !== undefined && winner.kind !== "source";
  const advice = isEmptyVariable ? "; an empty variable counts as unset, so unset that one" : "";
  if (winner)
    printWarnings(
      [{ code: "variable", message: `a higher layer still wins${advice}`, path, origin: winner }],
      inspection.cwd,
    );
  for (const warning of warnings) printWarning(warning);

  const isDry = request.flags["dry-run"] === true;
  if (request.flags.json) {
    const file = inspection.redact(plan.target.file);
    print(
      toJson({
        file,
        line: draft.line,
        path,
        written: !isDry,
        overriddenBy: winner,
        warnings: warnings.length > 0 ? warnings : undefined,
      }),
    );
    return;
  }
  print(
    `${isDry ? "would " : ""}${request.text === undefined ? "unset" : "set"} ${plan.key} in ${shownFile(plan)}:${draft.line}`,
  );
  if (isDry) printValues(outcome);
}

/** Where the value comes from after the edit, if the edit has had no say in that. */
function winnerOf({ plan: { main, path, target }, draft, after }: Outcome): Origin | undefined {
  const origin = after.explain(path)?.origin;
  if (!origin || origin.kind === "default") return undefined;
  const decided = draft.value === undefined ? main.inspection.originAt(path) : origin;
  return decided.file === target.file ? undefined : origin;
}

function printValues({ plan: { main, path, target }, draft, isSecret }: Outcome): void {
  const wasSecret = main.inspection.keyAt(path).isSecret;
  const was = main.inspection.explain(path);
  const old = [was, ...(was?.overridden ?? [])].find((one) => one?.origin.file === target.file);
  if (old) print(paint("red", `- ${isSecret || wasSecret ? REDACTED : toJsonLine(old.value)}`));
  if (draft.value !== undefined) print(paint("green", `+ ${isSecret ? REDACTED : toJsonLine(draft.value)}`));
}
