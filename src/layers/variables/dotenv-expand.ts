import { asProblem, type Finding, Problem } from "../../model/issues/finding.js";
import type { IssueCode, Limits } from "../../model/issues/issue.js";
import { pastLimit } from "../../model/issues/limits.js";
import { spanOf } from "../../model/merge/locate.js";
import { readsAsSecret } from "../../model/secrets/names.js";
import { fillVariables, textOf } from "../placeholders/fill.js";
import { readTemplate } from "../placeholders/template.js";
import { Environment, Variables } from "./environment.js";

function isSingleQuoted(group: Variables, name: string): boolean {
  const anchor = group.anchor(name);
  return anchor?.document.text?.content.charAt(spanOf(anchor)?.start ?? -1) === "'";
}

/** The variables of the files that have a `$` which a shell would act on, and that nothing higher overrides. */
function* withDollars(groups: readonly Variables[]): Generator<[group: Variables, name: string, level: number]> {
  for (const [level, group] of groups.slice(0, -1).entries()) {
    for (const [name, value] of Object.entries(group.values)) {
      const isOverridden = () => groups.slice(level + 1).some((higher) => higher.get(name) !== undefined);
      if (value?.includes("$") && !isOverridden() && !isSingleQuoted(group, name)) yield [group, name, level];
    }
  }
}

function findingAt(group: Variables, name: string, code: IssueCode, message: string): Finding {
  return { code, message, path: [], ...group.locationOf(name), opaque: true };
}

/** Other tools would fill these in, so to leave them is a surprise. With `expand`, only `$NAME` is left. */
export function warnOfReferences(groups: readonly Variables[], findings: Finding[], isExpanded = false): void {
  for (const [group, name] of withDollars(groups)) {
    const references = [...(group.get(name) ?? "").matchAll(/(?<![$\\])\$(\{?)([A-Za-z_]\w*)/g)];
    const [, , other] =
      references.find(([, brace, found = ""]) => !(brace && isExpanded) && groups.some((one) => one.get(found))) ?? [];
    if (other === undefined) continue;
    const advice = isExpanded
      ? "put braces around the name, as in ${NAME}"
      : "write it as ${NAME} and set dotenv: { expand: true }";
    const what = readsAsSecret(name) ? "another variable" : other;
    const message = `${name} names ${what}, which is not filled in; ${advice}, or put the value in single quotes to keep it`;
    findings.push({ ...findingAt(group, name, "variable", message), warning: true });
  }
}

/** Fills each `${VAR}` of the files with the value that wins. A variable that names itself gets the one below it. */
export function expandVariables(groups: readonly Variables[], limits: Limits, findings: Finding[]): Environment {
  const parts = new Map<string, string[]>();
  const done = groups.map(() => new Map<string, string>());
  let characters = 0;

  function expanded(name: string, below: number, chain: readonly string[]): string | undefined {
    const level = groups.findLastIndex((group, at) => at < below && group.get(name) !== undefined);
    const group = groups[level];
    if (!group) return groups.slice(0, below).some((one) => one.asSet(name) === "") ? "" : undefined;
    const written = group.get(name) ?? "";
    if (!group.root || !written.includes("${") || isSingleQuoted(group, name)) return written;
    const known = done[level]?.get(name);
    if (known !== undefined) return known;

    const step = `${level}:${name}`;
    if (chain.includes(step)) {
      const names = [...chain.slice(chain.indexOf(step)), step].map((one) => one.replace(/^\d+:/, ""));
      throw new Problem("cycle", `${name} depends on itself; break this cycle: ${names.join(" reads ")}`);
    }
    const used = parts.get(name) ?? [];
    parts.set(name, used);
    const lookup = (other: string) => expanded(other, other === name ? level : groups.length, [...chain, step]);
    // dotenv-expand's way to keep a `${` is a backslash.
    const template = readTemplate(
      written.replaceAll("\\${", () => "$${"),
      [],
    );
    const value = textOf(fillVariables(template, lookup, used), "a .env file") ?? "";
    characters += value.length;
    if (characters > limits.fileBytes) throw pastLimit(limits, "fileBytes");
    done[level]?.set(name, value);
    return value;
  }

  for (const [group, name, level] of withDollars(groups)) {
    try {
      expanded(name, level + 1, []);
    } catch (caught) {
      const { code, message } = asProblem(caught);
      // In a password, what looks like a variable's name may be part of the password.
      const isHidden =
        code === "variable" && readsAsSecret(name) && !/\$\{[A-Z][A-Z_]{2,}\d*\}/.test(group.get(name) ?? "");
      const hidden = "a ${…} in this secret cannot be filled in; put the value in single quotes to keep it as it is";
      findings.push(findingAt(group, name, code, isHidden ? hidden : message));
      if (code === "limit") break;
    }
  }
  warnOfReferences(groups, findings, true);
  const filled = groups.map((group, level) =>
    group.root ? new Variables({ ...group.values, ...Object.fromEntries(done[level] ?? []) }, group.root) : group,
  );
  return new Environment(filled, parts);
}
