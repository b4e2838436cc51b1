// Parses a module, and rewrites its `import` and `export` statements so that the rest can run as a function's body with
// every line where it was. Node's own loader would keep each version of a module for good, and never say what it imported.
import {
  type AnyNode,
  type ExportAllDeclaration,
  type ExportNamedDeclaration,
  type Identifier,
  type ImportDeclaration,
  type Literal,
  Parser,
  type Pattern,
  type Program,
  tokenizer,
  tokTypes,
} from "acorn";
import { FileText } from "../../model/issues/file-text.js";
import { type Binding, COMMON_JS_NAMES, noSyntax, type Syntax } from "./module.js";

/** The local name of a default export that has none. */
const DEFAULT = "$default$";

/** Node 20 and TypeScript still take `assert { type: "json" }`, which has become `with`. acorn has no types for its parts. */
const WithAssertions = Parser.extend(
  (Base): typeof Parser =>
    class extends Object(Base) {
      parseWithClause(): unknown {
        if (this.isContextual("assert") && !this.canInsertSemicolon()) this.type = tokTypes._with;
        return super.parseWithClause();
      }
    } as never,
);

const nameOf = (node: Identifier | Literal) => (node.type === "Identifier" ? node.name : String(node.value));

/** Throws acorn's `SyntaxError`, which has a `loc`. */
export function readSyntax(source: string, sourceType: "module" | "commonjs"): Syntax {
  const program = WithAssertions.parse(source, { ecmaVersion: "latest", sourceType, preserveParens: true });
  const syntax = noSyntax();
  const edits: [start: number, end: number, text: string][] = [];
  const edit: Edit = (start, end, text) => edits.push([start, end, text]);
  readStatements(program, source, syntax, edit);
  readExpressions(program, syntax, edit);
  let done = 0;
  for (const [start, end, text] of edits.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    syntax.body += source.slice(done, start) + text + source.slice(start, end).replace(/.+/g, "");
    done = end;
  }
  return { ...syntax, body: (syntax.body + source.slice(done)).replace(/^#!/, "//") };
}

type Edit = (start: number, end: number, text: string) => void;

function readStatements(program: Program, source: string, syntax: Syntax, edit: Edit): void {
  const { imports, reexports, exports } = syntax;
  const text = new FileText(source);
  for (const node of program.body) {
    if (!/^(?:Import|Export)/.test(node.type)) continue;
    syntax.hasModuleSyntax = true;
    const specifier = "source" in node && node.source ? String(node.source.value) : undefined;
    if (specifier !== undefined) syntax.specifiers.add(specifier);
    const binding: BindingAt = (at, imported) => ({ specifier: specifier ?? "", imported, ...text.position(at.start) });
    const declaration = "declaration" in node ? node.declaration : undefined;
    edit(node.start, declaration?.start ?? node.end, ";");

    if (node.type === "ImportDeclaration") readImports(node, syntax, binding);
    else if (node.type === "ExportAllDeclaration") readExportAll(node, syntax, binding);
    else if (node.type === "ExportNamedDeclaration") readNamedExports(node, syntax, binding);
    else if (declaration) exports.set("default", nameDefault(declaration, source, edit));
  }
  // A name that is imported and then exported is passed on, like one in `export { a } from`.
  for (const [name, local] of exports) {
    const imported = imports.get(local);
    if (imported && exports.delete(name)) reexports.set(name, imported);
  }
}

/** Makes the binding for a part of a statement. With no `imported`, it stands for the whole module. */
type BindingAt = (at: AnyNode, imported?: string) => Binding;

function readImports({ specifiers }: ImportDeclaration, { imports }: Syntax, binding: BindingAt): void {
  for (const one of specifiers) {
    const unnamed = one.type === "ImportDefaultSpecifier" ? "default" : undefined;
    imports.set(one.local.name, binding(one, "imported" in one ? nameOf(one.imported) : unnamed));
  }
}

function readExportAll(node: ExportAllDeclaration, { reexports, stars }: Syntax, binding: BindingAt): void {
  if (node.exported) reexports.set(nameOf(node.exported), binding(node));
  else stars.push(String(node.source.value));
}

function readNamedExports(node: ExportNamedDeclaration, { exports, reexports }: Syntax, binding: BindingAt): void {
  for (const name of declaredBy(node.declaration)) exports.set(name, name);
  for (const one of node.specifiers) {
    if (node.source) reexports.set(nameOf(one.exported), binding(one, nameOf(one.local)));
    else exports.set(nameOf(one.exported), nameOf(one.local));
  }
}

function declaredBy(node: AnyNode | Pattern | null | undefined): string[] {
  switch (node?.type) {
    case "Identifier":
      return [node.name];
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "VariableDeclarator":
      return declaredBy(node.id);
    case "VariableDeclaration":
      return node.declarations.flatMap(declaredBy);
    case "ObjectPattern":
      return node.properties.flatMap(declaredBy);
    case "ArrayPattern":
      return node.elements.flatMap(declaredBy);
    case "Property":
      return declaredBy(node.value);
    case "AssignmentPattern":
      return declaredBy(node.left);
    case "RestElement":
      return declaredBy(node.argument);
    default:
      return [];
  }
}

/** Gives the local name of a default export. A function is hoisted, so it has to stay a declaration. */
function nameDefault(node: AnyNode, source: string, edit: Edit): string {
  if ((node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") && node.id) return node.id.name;
  if (node.type === "FunctionDeclaration") {
    const head = [...tokenizer(source.slice(node.start, node.body.start), { ecmaVersion: "latest" })];
    const at = node.start + (head.find(({ type }) => type === tokTypes.parenL)?.start ?? 0);
    edit(at, at, ` ${DEFAULT}`);
  } else {
    edit(node.start, node.start, `const { default: ${DEFAULT} } = { default: `);
    edit(node.end, node.end, "};");
  }
  return DEFAULT;
}

const identifierOf = (node: AnyNode) => (node.type === "Identifier" ? node.name : undefined);

function readExpressions(program: Program, syntax: Syntax, edit: Edit): void {
  const statementStarts = new Set<number>();
  function visit(node: AnyNode, inFunction: boolean, isAwaited: boolean): void {
    const isTopLevelAwait = !inFunction && awaits(node);
    const isMeta = node.type === "MetaProperty" && node.meta.name === "import";
    syntax.isAsync ||= isTopLevelAwait;
    syntax.hasModuleSyntax ||= isTopLevelAwait || isMeta;
    noteCommonJs(node, syntax);

    if (isMeta) edit(node.start, node.end, "$module$.meta");
    if (node.type === "ImportExpression") {
      const method = isAwaited && !inFunction ? "importAwaited" : "import";
      edit(node.start, node.start + "import".length, `$module$.${method}`);
    }
    if (node.type === "ExpressionStatement") statementStarts.add(node.start);
    // Imports are found through `with`, which would become the `this` of `f()`. A line must not start with a bracket.
    const callee = calleeOf(node);
    if (callee?.type === "Identifier" && syntax.imports.has(callee.name))
      edit(callee.start, callee.end, `${statementStarts.has(callee.start) ? "0, " : ""}(0, ${callee.name})`);

    const isInside = inFunction || node.type.includes("Function");
    for (const child of Object.values(node).flat())
      if (typeof child?.type === "string") visit(child, isInside, isAwaited || node.type === "AwaitExpression");
  }
  visit(program, false, false);
}

function awaits(node: AnyNode): boolean {
  if (node.type === "ForOfStatement") return node.await;
  return node.type === "AwaitExpression" || (node.type === "VariableDeclaration" && node.kind === "await using");
}

/** Notes the signs that a module may be meant as CommonJS: `typeof require`, and a use of `exports`. */
function noteCommonJs(node: AnyNode, syntax: Syntax): void {
  if (node.type === "UnaryExpression" && node.operator === "typeof")
    syntax.asksForCommonJs ||= COMMON_JS_NAMES.includes(identifierOf(node.argument) ?? "");
  if (node.type === "MemberExpression") {
    const object = identifierOf(node.object);
    syntax.usesExports ||= object === "exports" || (object === "module" && identifierOf(node.property) === "exports");
  }
}

/** What a call or a tagged template calls, less any parentheses around it. */
function calleeOf(node: AnyNode): AnyNode | undefined {
  if (node.type !== "CallExpression" && node.type !== "TaggedTemplateExpression") return undefined;
  let callee: AnyNode = "tag" in node ? node.tag : node.callee;
  while (callee.type === "ParenthesizedExpression") callee = callee.expression;
  return callee;
}
