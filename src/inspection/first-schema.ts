import { lonePlaceholder, placeholdersIn, withNested } from "../layers/placeholders/template.js";
import type { Load } from "../load/result.js";
import { isList } from "../model/merge/edits.js";
import { writtenForm } from "../model/merge/locate.js";
import { hasPlaceholder, type Piece } from "../model/merge/piece.js";
import { fieldsOf, isSingle, itemsOf, type Stack, stackAt, surviving } from "../model/merge/stack.js";
import { readPath, wordsOf } from "../model/path.js";
import { isSecretUnder, isSecretVariable } from "../model/secrets/names.js";
import { maskSecrets } from "../model/secrets/patterns.js";
import { asText, cached, entriesOf, isTable, keysOf, own } from "../model/value.js";
import { variablesOf } from "../report/secrecy/gather.js";
import { hasSecretOrigin, isNamedInItsFile } from "../report/secrecy/marked.js";
import { mayVanish } from "../resolve/input/children.js";
import { isStringable, isTyped } from "../resolve/input/convert.js";
import { emptySection } from "../resolve/input/defaults.js";

// A schema's source text, from the files of a config that has none.

/** What the values at one path have been. */
interface Seen {
  /** The library's names, such as `string`, and `object`, `record` and `array`. */
  readonly types: Set<string>;
  readonly entries: Map<string, Seen>;
  /** The elements of a list, and the values of a record. */
  readonly inner: Map<string, Seen>;
  readonly isOptional: boolean;
  readonly isSecret: boolean;
  /** The name for its `envName` mark. */
  readonly variable: string | undefined;
}

/** Where some values stand. */
interface Where {
  readonly root: Stack;
  readonly key?: string | undefined;
  readonly depth: number;
  /** Some of the objects that could have this key do not. */
  readonly isLacking: boolean;
  /** What node-config's `custom-environment-variables` file has here: a name, `{ __name, __format }`, or more keys. */
  readonly variables: unknown;
}

/** `stacks` are the values at one path: one for each overlay, or each element. An empty one is absent. */
function seenIn(stacks: readonly Stack[], { root, key, depth, isLacking, variables }: Where): Seen {
  const variable = asText(own(variables, "__name") ?? variables);
  const mapped = variable === undefined ? keysOf(variables) : [];
  const lives = stacks.map((stack) => surviving(depth < 50 ? withoutCopy(stack, root) : []));
  const tops = lives.flatMap((live) => live.slice(-1));
  const tables = lives.filter((live) => isTable(live.at(-1)?.value)).map((live) => fieldsOf(live));
  const lists = lives.filter((live) => isList(live.at(-1)?.value));
  const below = (children: readonly Stack[], name?: string) =>
    seenIn(children, {
      root,
      key: name,
      depth: depth + 1,
      isLacking: name !== undefined && children.length < Math.max(1, tables.length),
      variables: name === undefined ? undefined : own(variables, name),
    });
  const byName = new Map<string, Stack[]>();
  for (const table of tables) for (const [name, stack] of table) cached(byName, name, () => []).push(stack);
  for (const name of mapped) cached(byName, name, () => []);
  const names = [...byName.keys()];
  const values = tables.flatMap((table) => [...table.values()]);
  const isRecord = tables.length > 0 && mapped.length === 0 && isRecordOf(names, values, tops);
  const inner = new Map<string, Seen>();
  if (lists.length > 0) inner.set("array", below(lists.flatMap((live) => itemsOf(live))));
  if (isRecord) inner.set("record", below(values));
  const typeOfTop = (top: Piece) =>
    isList(top.value) ? "array" : !isTable(top.value) ? typeOfSingle(top) : isRecord ? "record" : "object";
  const types = new Set(tops.map(typeOfTop));
  if (mapped.length > 0) types.add("object");
  // Where the files say nothing of its type, a variable is text unless it has a format.
  const format = asText(own(variables, "__format"));
  if (variable !== undefined && tops.every(({ value }) => value === null))
    types.add(format === undefined ? "string" : format === "number" || format === "boolean" ? format : "unknown");
  // In a union with a number, a postcode such as 02134 would become one.
  if (
    types.has("string") &&
    tops.some((top) => (typeOfTop(top) !== "string" ? isSingle(top) && !isTyped(top) : isMisreadAsNumber(top)))
  )
    types.delete("number");
  // An empty variable counts as unset.
  const isBlank = ({ value, document }: Piece) => value === "" && /^(?:dot)?env$/.test(document.traits.format ?? "");
  return {
    types,
    entries: new Map((isRecord ? [] : [...byName]).map(([name, children]) => [name, below(children, name)])),
    inner,
    isOptional: isLacking || tops.length < lives.length || tops.some(mayVanish) || tops.some(isBlank),
    isSecret:
      tops.some((top) => looksSecret(top, key)) ||
      (tops.length === 0 && variable !== undefined && isSecretUnder(key, "")),
    variable,
  };
}

/** A `${self:…}` that stands alone has the type of the key that it reads. */
function withoutCopy(stack: Stack, root: Stack): Stack {
  const placeholder = lonePlaceholder(stack.at(-1)?.value);
  const isCopy = placeholder?.kind === "request" && placeholder.name === "self" && !placeholder.isOptional;
  return isCopy ? stackAt(root, readPath(placeholder.written)) : stack;
}

/** Keys are data if they are no names, are in a secret, or are three or more that all hold the same keys. */
function isRecordOf(names: readonly string[], values: readonly Stack[], tops: readonly Piece[]): boolean {
  if (names.includes("constructor") || names.includes("prototype")) return false;
  const forms = new Set(values.map((stack) => [...fieldsOf(surviving(stack)).keys()].sort().join()));
  const isData = (name: string) => !/^[\p{L}_$#][\p{L}\p{N}_$ .-]*$/u.test(name) || /\d.*[a-z].*\d.*[a-z]/i.test(name);
  return names.every(isData) || tops.some(hasSecretOrigin) || (names.length > 2 && forms.size === 1 && !forms.has(""));
}

/** `02134`, as YAML's number or as untyped text. */
const isMisreadAsNumber = (piece: Piece) =>
  typeof piece.value === "number"
    ? /^0\d/.test(writtenForm(piece))
    : !isTyped(piece) && /^[+-]?[\d.]+$/.test(String(piece.value));

function typeOfSingle(piece: Piece): string {
  const { value } = piece;
  if (typeof value === "number" && isMisreadAsNumber(piece)) return "string";
  if (value instanceof Date) return "date";
  if (typeof value !== "string") return value === null ? "null" : isStringable(value) ? typeof value : "unknown";
  // Text that has no type of its own is taken for a number or a boolean if nothing is lost by that.
  const placeholder = lonePlaceholder(value);
  const [fallback] = placeholder?.kind === "variable" && placeholder.operator.endsWith("-") ? placeholder.operand : [];
  const text = asText(fallback) ?? (isTyped(piece) || piece.document.traits.secret ? "" : value);
  return /^(?:true|false)$/.test(text)
    ? "boolean"
    : /^-?\d{1,15}(?:\.\d+)?$/.test(text) && String(Number(text)) === text
      ? "number"
      : "string";
}

function looksSecret(piece: Piece, key: string | undefined): boolean {
  const text = asText(piece.value) ?? "";
  if (typeof piece.value === "boolean") return false;
  const placeholders = hasPlaceholder(piece)
    ? placeholdersIn(text).flatMap(({ placeholder }) => withNested(placeholder))
    : [];
  const isResolved = placeholders.some(({ kind, name }) => kind === "request" && name !== "self");
  const isNamed =
    isSecretUnder(key, piece.value) || isNamedInItsFile(piece, key) || variablesOf(piece).some(isSecretVariable);
  return isNamed || isResolved || hasSecretOrigin(piece) || maskSecrets(text) !== text;
}

/** With no config file, the `.env` files are the config. `undefined` if there is nothing to go by. */
export function firstSchemaOf(
  loads: readonly Load[],
  library: "valibot" | "zod",
  variables: unknown,
): string | undefined {
  const configs = loads.filter(({ roots }) => roots.length > 0).map(({ fields }) => fields.walk.stack);
  if (configs.length > 0) return firstSchema(configs, library, variables);
  const [first] = loads;
  const files = first?.fields.walk.includer.environment.groups.flatMap(({ root }) => root ?? []) ?? [];
  if (!first || files.length === 0) return undefined;
  const { name } = first.settings;
  const wanted = name === undefined ? "" : `${wordsOf(name).join("_").toUpperCase()}_`;
  const prefix = files.some(({ value }) => keysOf(value).some((key) => key.startsWith(wanted))) ? wanted : "";
  const own = (value: unknown) =>
    entriesOf(value).flatMap(([key, text]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), text]] : []));
  const schema = firstSchema([files.map((file) => ({ ...file, value: Object.fromEntries(own(file.value)) }))], library);
  return `${schema}\n\nexport default { schema, envPrefix: ${JSON.stringify(prefix)}, dotenv: true };`;
}

/** Each of `configs` is the root of the config under one overlay. */
function firstSchema(configs: readonly Stack[], library: "valibot" | "zod", variables?: unknown): string {
  const v = library === "zod" ? "z" : "v";
  const wrapped = (code: string, wrapper: string) =>
    library === "zod" ? `${code}.${wrapper}()` : `v.${wrapper}(${code})`;
  const helpers = new Set<string>();
  const marked = (helper: string, ...args: string[]) => {
    helpers.add(helper);
    return `${helper}(${args.join(", ")})`;
  };

  function write(
    { types, entries, inner, isOptional, isSecret, variable }: Seen,
    indent: string,
    inSecret: boolean,
  ): string {
    const nested = (seen: Seen | undefined, at = indent) => (seen ? write(seen, at, inSecret || isSecret) : "");
    const keyOf = (name: string) => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name));
    const lines = () =>
      [...entries].map(([name, seen]) => `${indent}  ${keyOf(name)}: ${nested(seen, `${indent}  `)},\n`).join("");
    const part = (type: string) => {
      const item = inner.get(type);
      const content = type === "object" ? `{\n${lines()}${indent}}` : nested(item && { ...item, isOptional: false });
      return `${v}.${type}(${type === "record" ? `${v}.string(), ` : ""}${content})`;
    };
    // Text from a variable goes to the first branch that can read it, so text comes last.
    const parts = [...types]
      .filter((type) => type !== "null")
      .sort((a, b) => Number(a === "string") - Number(b === "string"))
      .map(part);
    let code = parts.length > 1 ? `${v}.union([${parts.join(", ")}])` : (parts[0] ?? `${v}.unknown()`);
    if (isSecret && !inSecret) code = marked("secret", code);
    if (types.has("null") && parts.length > 0) code = wrapped(code, "nullable");
    if (isOptional) code = wrapped(code, "optional");
    return variable === undefined ? code : marked("envName", code, JSON.stringify(variable));
  }

  const root = seenIn(
    configs.map((stack) => (stack.length > 0 ? stack : emptySection(""))),
    { root: configs.flat(), depth: 0, isLacking: false, variables },
  );
  const schema = write(root, "", false);
  return [
    ...(helpers.size > 0
      ? [`import { ${[...helpers].sort().join(", ")} } from "inlay-config/${library === "zod" ? "zod" : "schema"}";`]
      : []),
    `import * as ${v} from "${library}";`,
    `\nexport const schema = ${schema};`,
    `\nexport type Config = ${library === "zod" ? "z.infer" : "v.InferOutput"}<typeof schema>;`,
  ].join("\n");
}
