import { parseQuietly } from "../../formats/format.js";
import type { Formats } from "../../formats/registry.js";
import type { FileText, Span } from "../../model/issues/file-text.js";
import { asProblem, type Finding, Problem } from "../../model/issues/finding.js";
import { pastLimit } from "../../model/issues/limits.js";
import { spanOf } from "../../model/merge/locate.js";
import type { Piece } from "../../model/merge/piece.js";
import { readsAsSecret } from "../../model/secrets/names.js";
import { cached, entriesOf } from "../../model/value.js";
import type { Loading } from "../loading.js";
import { fillVariables, type Parts, UnsetVariable } from "../placeholders/fill.js";
import { readTemplate } from "../placeholders/template.js";
import { Environment, type Expand, type Variables } from "./environment.js";

function isSingleQuoted(group: Variables, name: string): boolean {
  const anchor = group.anchor(name);
  return anchor?.document.text?.content.charAt(spanOf(anchor)?.start ?? -1) === "'";
}

/** The variables of the files that have a `$` which a shell would act on, and that nothing higher overrides. */
function* withDollars(groups: readonly Variables[]): Generator<[group: Variables, name: string, level: number]> {
  for (const [level, group] of groups.entries()) {
    for (const [name, value] of Object.entries(group.root ? group.values : {})) {
      const isOverridden = () => groups.slice(level + 1).some((higher) => higher.get(name) !== undefined);
      if (typeof value === "string" && value.includes("$") && !isOverridden() && !isSingleQuoted(group, name))
        yield [group, name, level];
    }
  }
}

/** Other tools would fill these in, so to leave them is a surprise. With `expand`, only `$NAME` is left. */
export function warnOfReferences(groups: readonly Variables[], findings: Finding[], isExpanded: boolean): void {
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
    findings.push({ code: "variable", message, path: [], ...group.locationOf(name), opaque: true, warning: true });
  }
}

/** What one line of a `.env` file sets its variable to, even if a later line sets it again. */
export function valueOfLine({ content }: FileText, span: Span, formats: Formats): string {
  const format = formats.named("dotenv");
  const line = typeof format === "object" ? parseQuietly(format, content.slice(span.keyStart, span.end)) : undefined;
  return String(entriesOf(line)[0]?.[1] ?? "");
}

/** One line that sets a variable, or its value in the real environment. */
interface Definition {
  readonly group: Variables;
  readonly text: string;
  readonly isLiteral: boolean;
  readonly sealed?: Parts | undefined;
}

/**
 * An environment in which each `${VAR}` of the files is filled with the value that wins, once something reads it.
 * A variable that names itself gets the value before it: `A=1`, then `A=${A}2`.
 */
export function expandedEnvironment(
  groups: readonly Variables[],
  { limits, resolvers, formats }: Loading,
): Environment {
  const parts = new Map<string, string[]>();
  const done = new Map<Definition, Parts>();
  const known = new Map<string, Definition[]>();
  let characters = 0;

  function definitionsIn(group: Variables, name: string): Definition[] {
    const anchor: Piece | undefined = group.anchor(name);
    const found: Definition[] = [];
    const content = anchor?.document.text?.content ?? "";
    const sealed = group.sealed(name);
    if (!anchor || sealed) return [{ group, text: group.get(name) ?? "", isLiteral: true, sealed }];
    const { text } = anchor.document;
    for (let span = spanOf(anchor); span && text; span = span.earlier)
      found.push({ group, text: valueOfLine(text, span, formats), isLiteral: content[span.start] === "'" });
    return found;
  }

  /** The highest first. */
  const definitionsOf = (name: string) =>
    cached(known, name, () =>
      groups.toReversed().flatMap((group) => (group.get(name) === undefined ? [] : definitionsIn(group, name))),
    );

  function expanded(
    name: string,
    position: number,
    chain: readonly [string, Definition][],
  ): string | Parts | undefined {
    const definition = definitionsOf(name)[position];
    if (!definition) return groups.some((one) => one.asSet(name) === "") ? "" : undefined;
    const { text, isLiteral, sealed } = definition;
    if (sealed) return sealed;
    if (isLiteral || !/\$\{|\\\$/.test(text)) return text;
    const start = chain.findIndex(([, other]) => other === definition);
    if (start !== -1) {
      const names = [...chain.slice(start).map(([other]) => other), name];
      throw new Problem("cycle", `${name} depends on itself; break this cycle: ${names.join(" reads ")}`);
    }
    const filled = cached(done, definition, () => {
      const lookup = (other: string) =>
        expanded(other, other === name ? position + 1 : 0, [...chain, [name, definition]]);
      // dotenv-expand's way to keep a `$` is a backslash.
      const template = readTemplate(
        text.replace(/\\\$(\{?)/g, (_, brace) => (brace ? "$${" : "$")),
        Object.keys(resolvers),
      );
      const made =
        fillVariables(
          template,
          lookup,
          cached(parts, name, () => []),
        ) ?? [];
      characters += made.reduce((sum, part) => sum + (typeof part === "string" ? part.length : 1), 0);
      if (characters > limits.fileBytes) throw pastLimit(limits, "fileBytes");
      return made.every((part) => typeof part === "string") ? [made.join("")] : made;
    });
    return filled.length === 1 && typeof filled[0] === "string" ? filled[0] : filled;
  }

  const expand: Expand = (group, name) => {
    try {
      return group.root && group.get(name)?.includes("$")
        ? [expanded(name, 0, []) ?? []].flat()
        : [group.get(name) ?? ""];
    } catch (caught) {
      const { code, message } = asProblem(caught);
      // In a password, what looks like a variable's name may be part of the password.
      const isHidden =
        code === "variable" && readsAsSecret(name) && !/\$\{[A-Z][A-Z_]{2,}\d*\}/.test(group.get(name) ?? "");
      const hidden = "a ${…} in this secret cannot be filled in; put the value in single quotes to keep it as it is";
      const where = { location: group.locationOf(name) };
      const shown = isHidden ? hidden : message;
      throw caught instanceof UnsetVariable
        ? new UnsetVariable(caught.variable, shown, where)
        : new Problem(code, shown, where);
    }
  };
  return new Environment(groups, expand, parts);
}
