// An include whose path has a variable in it reads another file wherever that variable has another value.

import { asLiteral, resolvePath } from "../files/paths.js";
import type { VariableInclude } from "../layers/include/includer.js";
import type { Reference } from "../layers/include/reference.js";
import type { Template } from "../layers/placeholders/template.js";
import { readTemplate, variablesIn } from "../layers/placeholders/template.js";
import type { Load } from "../load/result.js";
import { asProblem } from "../model/issues/finding.js";
import { listed, shortPath } from "../model/issues/wording.js";

/** A file that such an include would read under some variables. */
export interface Candidate {
  readonly file: string;
  /** What NODE_ENV would be for that, if the path has it. */
  readonly profile: string | undefined;
}

/** The files that fit an include's path, whatever its variables hold. None if the path says too little to tell. */
export function candidatesOf({ reference, holder }: VariableInclude, { reader }: Load): Candidate[] {
  const template = reference.by === "path" ? templateOf(reference.target) : [];
  const [first] = template;
  // A path that starts with a variable could be anywhere, unless its text goes on to name the file's kind.
  if (first === undefined || (typeof first !== "string" && /^(?:$|[\\/])/.test(String(template[1] ?? "")))) return [];
  const glob = template
    .map((part) => (typeof part === "string" ? asLiteral(part) : "*"))
    .join("")
    .replace(/\*+/g, "*");
  const profileIn = profileFinder(template, holder.folder);
  try {
    const files = reader.glob(glob, holder.folder).filter((file) => file !== holder.origin.file);
    return files.map((file) => ({ file, profile: profileIn(file) }));
  } catch (caught) {
    // A folder that cannot be listed shows no file.
    asProblem(caught);
    return [];
  }
}

function templateOf(path: string): Template {
  try {
    return path.includes("${") ? readTemplate(path, undefined) : [];
  } catch (caught) {
    // The load has reported it.
    asProblem(caught);
    return [];
  }
}

function profileFinder(template: Template, folder: string): (file: string) => string | undefined {
  const profileMark = "\u0001";
  const otherMark = "\u0002";
  const markOf = (part: Template[number]) =>
    typeof part === "string" ? part : part.name === "NODE_ENV" ? profileMark : otherMark;
  const source = resolvePath(template.map(markOf).join(""), folder)
    .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    .replaceAll(profileMark, "([\\w-]+)")
    .replaceAll(otherMark, ".*");
  const pattern = new RegExp(`^${source}$`);
  return (file) => pattern.exec(file)?.[1];
}

/** The variables in an include's path and `pick`. */
export function variablesOfInclude({ reference }: VariableInclude): string[] {
  return [reference.target, reference.pick ?? []].flat().flatMap((text) => variablesIn(String(text)));
}

/** An include that reads a variable which is not set here, with the files that it could read where that is set. */
export interface OpenInclude {
  readonly subject: string;
  readonly reference: Reference;
  readonly files: readonly string[];
}

/** NODE_ENV does not count, since the profile that is loaded has decided it. */
export function openIncludes(load: Load, normalize: (path: string) => string = String): OpenInclude[] {
  const { environment, variableIncludes } = load.fields.walk.includer;
  return variableIncludes.flatMap((include) => {
    const unset = variablesOfInclude(include).filter((name) => name !== "NODE_ENV" && !environment.textOf(name));
    if (unset.length === 0) return [];
    const holder = load.report().secrecy.withoutPaths(include.holder.origin.file ?? "the options");
    const names = listed(
      unset.map((name) => `\${${name}}`),
      "and",
    );
    const subject = `the include by ${names} in ${shortPath(normalize(holder), normalize(load.settings.cwd))}`;
    return { subject, reference: include.reference, files: candidatesOf(include, load).map(({ file }) => file) };
  });
}
