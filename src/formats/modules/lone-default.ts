// The shortcut for ES modules: one whose only module syntax is `export default` and a value needs no parser but V8's.
// `test/resolve/shortcuts.test.mjs` holds the results to those of a build without this file.
import { noSyntax, type Syntax } from "./module.js";

/** `undefined` for any other module. `compiles` asks V8 whether a text is a strict function's body. */
export function loneDefault(source: string, compiles: (body: string) => boolean): Syntax | undefined {
  const [before = "", after = "", more] = source.split("export");
  if (more !== undefined || /import|await|typeof|return|yield|^#!/.test(source)) return undefined;
  if (!/^ default +(?:[{[(]|(?!async|class|function)\w)/.test(after) || !/(?:^|[\n;])$/.test(before)) return undefined;
  // If the text compiles only once the word is gone, the word was in no string or comment.
  const body = `${before};var $default$ =${after.slice(" default".length)}`;
  if (compiles(source) || !compiles(body)) return undefined;
  return { ...noSyntax(), body, hasModuleSyntax: true, exports: new Map([["default", "$default$"]]) };
}
