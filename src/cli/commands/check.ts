import { annotation, checkMany, nothingChecked, summaryOf } from "../check-many.js";
import { type Command, inspect, OFFLINE, reportOn, uncheckedLines } from "../command.js";
import { repositoryRoot } from "../git.js";
import { formatIssue, toJson } from "../inspection/index.js";
import { paint, print, printProblem } from "../terminal.js";

export const check: Command = {
  summary: "Validate the config",
  flags: {
    strict: { help: "fail on warnings too" },
    offline: OFFLINE,
    "each-profile": { help: "check with no profile and then with each one, without local files" },
    workspaces: { help: 'do that for every package of the workspace that has the "inlay" key' },
    format: { value: "format", choices: ["text", "github"], help: "text (default), or github for annotations" },
  },
  example: "inlay check --each-profile --offline --strict",
  async run(invocation) {
    const { options, flags, cwd } = invocation;
    if (flags["each-profile"] || flags.workspaces) return checkMany(invocation);
    const inspection = await inspect(options);
    const { error, warnings, unchecked } = inspection;
    const nothing = nothingChecked(inspection, options);
    const issues = error?.issues ?? nothing;
    const rules = inspection.uncheckedRules();
    const remarks = inspection.remarks();
    const good = issues.length === 0 && !(flags.strict && warnings.length > 0);
    if (flags.json) {
      const more = { ...(rules.length > 0 && { uncheckedRules: rules }), ...(remarks.length > 0 && { remarks }) };
      print(toJson({ issues, warnings, ...(flags.offline && { unchecked }), ...more }));
      return good ? 0 : 1;
    }
    if (flags.format === "github") {
      const root = repositoryRoot(cwd) ?? cwd;
      for (const issue of issues) print(annotation("error", issue, root));
      for (const issue of warnings) print(annotation(flags.strict ? "error" : "warning", issue, root));
    }
    if (reportOn(inspection) && !good) printProblem(nothing[0]?.message ?? "--strict allows no warnings");
    if (good) print(`${paint("green", "ok:")} ${summaryOf(inspection, options)}`);
    for (const line of uncheckedLines(unchecked, rules)) print(line);
    for (const remark of remarks) print(`note: ${formatIssue(remark, inspection.cwd)}`);
    return good ? 0 : 1;
  },
};
