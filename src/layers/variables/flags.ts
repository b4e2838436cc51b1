import { asProblem, type Finding, Problem } from "../../model/issues/finding.js";
import { Edit } from "../../model/merge/edits.js";
import { formatPath, type Path, pathId, wordsOf } from "../../model/path.js";
import type { SchemaView } from "../../model/shape/view.js";
import { cached, toBoolean } from "../../model/value.js";
import { byDepth, type Layer, settingOf } from "../layer.js";
import type { Loading } from "../loading.js";
import { type Names, onlyMatch, refuseProto } from "./names.js";

interface Flag {
  readonly name: string;
  readonly path: Path;
  readonly text: string;
  /** The key is a list, so repeating the flag adds to it. */
  readonly repeats: boolean;
  /** It is written `--tags+=b`, and so adds to the list of the lower layers. */
  readonly appends?: boolean;
}

/** The flags that fit the schema. Any others, and all after `--`, are the application's. */
export function flagLayers(names: () => Names, { argv, cwd, view, findings }: Loading): Layer[] {
  const byPath = new Map<string, Flag[]>();
  for (const [index, argument] of argv.entries()) {
    if (argument === "--") break;
    const [, name, plus, attached] = /^(--[^=]+?)(\+)?(?:=(.*))?$/s.exec(argument) ?? [];
    if (name === undefined) continue;
    try {
      const appends = plus !== undefined && !isKeyWithPlus(name + plus, names(), view);
      const flag = readFlag(plus && !appends ? name + plus : name, attached, argv[index + 1], names(), view);
      if (flag) cached(byPath, pathId(flag.path), () => []).push({ ...flag, appends });
      else warnIfNear(name, names(), findings);
    } catch (caught) {
      const { code, message, where } = asProblem(caught);
      findings.push({ code, message, path: where.at ?? [], origin: { kind: "argv", name } });
    }
  }
  const layerOf = ({ name, path }: Flag, value: unknown) =>
    settingOf({ origin: { kind: "argv", name }, folder: cwd, traits: { data: true } }, path, value);
  return [...byPath.values()]
    .flatMap((flags) => {
      const setting = flags.filter((flag) => !flag.appends);
      const [first, second] = setting;
      const whole =
        first?.repeats && second
          ? [
              layerOf(
                first,
                setting.map((flag) => flag.text),
              ),
            ]
          : setting.map((flag) => layerOf(flag, flag.text));
      return [
        ...whole,
        ...flags.filter((flag) => flag.appends).map((flag) => layerOf(flag, new Edit({ $append: flag.text }))),
      ];
    })
    .sort(byDepth);
}

/** `--c++=b` sets the key `c++`. A record's new key ends in a plus if its value cannot be a list to add to. */
function isKeyWithPlus(name: string, names: Names, view: SchemaView): boolean {
  const [match] = names.fits(name.slice(2).split("."));
  if (!match || !String(match.path.at(-1)).endsWith("+")) return false;
  return !match.open || !view.branches(match.shape).some(({ kind }) => kind === "list" || kind === "any");
}

/** It may be the program's own flag, so this is never an error. */
function warnIfNear(name: string, names: Names, findings: Finding[]): void {
  const typed = name.replace(/^--(?:no-)?/, "");
  const path = typed.length > 3 ? names.nearestPath(typed) : undefined;
  if (!path) return;
  const meant = path.map((key) => wordsOf(String(key)).join("-")).join(".");
  if (meant === typed) return;
  const message = `${name} fits no key and is ignored; did you mean --${meant}?`;
  findings.push({ code: "unknown-key", message, path: [], origin: { kind: "argv", name }, warning: true });
}

function readFlag(
  name: string,
  attached: string | undefined,
  next: string | undefined,
  names: Names,
  view: SchemaView,
): Flag | undefined {
  refuseProto(name);
  const matchOf = (words: string) => onlyMatch(names.fits(words.split(".")), (path) => `--${formatPath(path)}`);
  const direct = matchOf(name.slice(2));
  const negated = name.startsWith("--no-") && attached === undefined && (!direct || direct.invented);
  const match = negated ? matchOf(name.slice(5)) : direct;
  if (!match) return undefined;

  const kinds = view
    .branches(match.shape)
    .map(({ kind, literals }) => (typeof literals[0] === "boolean" ? "boolean" : kind));
  const flag = (text: string) => ({ name, path: match.path, text, repeats: kinds.includes("list") });
  // `z.stringbool()` takes text, and makes a boolean of it.
  const givesBoolean = view.readings([match.shape]).some(({ kind }) => kind === "boolean");
  const isSwitch = givesBoolean || kinds.includes("boolean") || kinds.includes("any");
  if (negated) return isSwitch ? flag("false") : undefined;
  if (attached !== undefined) return flag(attached);

  const value = next?.startsWith("--") ? undefined : next;
  // After a plain switch comes one of the application's own arguments, unless that is plainly the switch's value.
  const takesValue = kinds.some((kind) => kind !== "boolean") || toBoolean(value ?? "") !== undefined;
  if (value !== undefined && takesValue) return flag(value);
  if (isSwitch) return flag("true");
  throw new Problem("invalid", `${name} needs a value, as in ${name}=…`, { at: match.path });
}
