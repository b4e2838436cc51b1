// Two changes to the built code that make a start quicker. Neither changes what the code does.
import { readFileSync } from "node:fs";
import MagicString from "magic-string";

/** By chunk: the top-level functions that an ordinary load calls. `node .ci/eager.mjs` writes this list. */
const EAGER = JSON.parse(readFileSync(new URL("eager.json", import.meta.url), "utf8"));

/** A bundler adds `$1` to a name that two modules have. */
export const plainName = (name) => name.replace(/\$\d+$/, "");

/**
 * V8 reads a function once to skip it, and again when it is first called, unless it stands in parentheses. A function
 * expression is not hoisted, so each is moved to the top. It takes its name from the variable and keeps none of its own,
 * because webpack's minifier writes invalid code where a `catch` parameter hides such a name.
 */
function compileAtOnce(text, program, names) {
  const top = program.body.find(({ directive }) => !directive).start;
  for (const { type, id, start, end } of program.body) {
    if (type !== "FunctionDeclaration" || !names.includes(plainName(id.name))) continue;
    text.prependRight(start, `var ${id.name} = (`).appendLeft(end, ");\n");
    text.remove(id.start, id.end);
    if (start !== top) text.move(start, end, top);
  }
}

/** A chunk exports hundreds of names to the others, each as a getter. No module exports a `let`, so values will do. */
function exportPlainly(text, code) {
  const getters =
    /^Object\.defineProperty\(exports, ['"]([\w$]+)['"], \{\s*enumerable: true,\s*get: function ?\(\) \{\s*return ([\w$]+);\s*\}\s*\}\);/gm;
  for (const { 0: whole, 1: name, 2: local, index } of code.matchAll(getters))
    text.overwrite(index, index + whole.length, `exports.${name} = ${local};`);
}

export const quickStart = {
  name: "quick-start",
  renderChunk(code, chunk) {
    // A package that is compiled in may need its getters.
    if (chunk.moduleIds.some((id) => id.includes("node_modules"))) return null;
    const text = new MagicString(code);
    exportPlainly(text, code);
    if (EAGER[chunk.fileName]) compileAtOnce(text, this.parse(code), EAGER[chunk.fileName]);
    return text.hasChanged() ? { code: text.toString(), map: text.generateMap({ hires: "boundary" }) } : null;
  },
};
