// What a load at a destination could not know, and whether that leaves its verdict in doubt.

import { basename, isAbsolute, join } from "node:path";
import { variablesIn } from "../../layers/placeholders/template.js";
import { stemsOf } from "../../layers/search/roots.js";
import type { Load } from "../../load/result.js";
import { inline, listed, shortPath } from "../../model/issues/wording.js";
import { isInstalled, type Path, pathId } from "../../model/path.js";
import { keyLabel, type Unknown } from "../unknowns.js";
import { moduleFiles, variablesRead } from "../values.js";
import { variablesOfInclude } from "../variable-includes.js";
import type { DestinationCensor } from "./censor.js";
import type { Visit } from "./visit.js";

/** `usual` is what any offline load passes over. This says where each value would come from, and adds the rest. */
export function unknownsAt(visit: Visit, censor: DestinationCensor, load: Load, usual: readonly Unknown[]): Unknown[] {
  const keys = load.unchecked.filter((path) => path.length > 0);
  return [
    ...keys.map((path) => unknownValue(visit, load, path, censor)),
    ...usual.filter(({ kind }) => kind !== "value"),
    ...unknownFiles(visit, load, censor),
    ...unknownVariables(visit, load),
    ...mountsThatMayHide(visit, load),
  ];
}

function unknownValue(visit: Visit, { fields, report }: Load, path: Path, censor: DestinationCensor): Unknown {
  const subject = keyLabel(report().secrecy.path(path));
  const { given } = fields.at(path);
  const names = given.flatMap(({ value, document }) =>
    [document.origin.name ?? [], typeof value === "string" ? variablesIn(value) : []].flat(),
  );
  const hope = visit.hopes.get(pathId(path)) ?? names.map((name) => visit.hopedVariables.get(name)).find(Boolean);
  if (hope) {
    // It is the name of a Secret, or a path.
    const source = isAbsolute(hope) ? censor.path(hope) : hope;
    return { kind: "value", subject, reason: `it is missing, unless ${inline(source)} gives it`, isDoubtful: true };
  }
  const supplier = names
    .map((name) => visit.destination.variables.get(name))
    .find((one) => one && one.value === undefined);
  return { kind: "value", subject, reason: supplier && `from ${supplier.source}`, isDoubtful: false };
}

function unknownFiles(visit: Visit, load: Load, censor: DestinationCensor): Unknown[] {
  const { secrecy } = load.report();
  const unknown = (file: string, reason: string | undefined, isDoubtful: boolean): Unknown => {
    const subject = shortPath(censor.path(secrecy.withoutPaths(file)), load.settings.cwd);
    return { kind: "file", subject, reason, isDoubtful };
  };
  const mayExist = load.findings.flatMap((finding) => visit.doubtedPath(finding, load) ?? []);
  const unopened = [...new Set(mayExist.concat(visit.unknownDotenv() ?? []))].filter(
    (file) => !visit.unknownFiles.has(file),
  );
  const whyUnopened = (file: string) => visit.disk.whyUnknown(join(file, "*")) ?? "its content is not known";
  return [
    ...[...visit.unknownFiles].map(([file, { reason, isDoubtful }]) => unknown(file, reason, isDoubtful)),
    ...unopened.map((file) => unknown(file, whyUnopened(file), true)),
    ...ignoredFiles(visit, load).map((file) =>
      unknown(file, "git ignores it, so the image has it only if the build makes it", false),
    ),
  ];
}

/** The files that were read from this machine, though the repository does not keep them. */
function ignoredFiles({ disk, destination }: Visit, { reader }: Load): string[] {
  const own = reader.files.filter((file) => !disk.mountedAt(file) && !isInstalled(file));
  return destination.repository.knownToBeIgnored(own.flatMap((file) => disk.inRepository(file) ?? []));
}

function unknownVariables({ destination, arrival, hopedVariables }: Visit, load: Load): Unknown[] {
  const { settings, reader, fields } = load;
  const { variables, openSets } = destination;
  const unknown = (subject: string, reason: string, isDoubtful: boolean): Unknown => ({
    kind: "variables",
    subject,
    reason,
    isDoubtful,
  });
  const code = [arrival.code, ...moduleFiles(load).map((file) => reader.peek(file))].join("\n");
  const words = new Set(code.match(/\w+/g));

  const decidesMore = (name: string) =>
    words.has(name) || (name === "NODE_ENV" && settings.profileOption === undefined);
  const unseen = [...variables].filter(([name, { value }]) => value === undefined && decidesMore(name));

  const added = Object.keys(arrival.env).filter((name) => !variables.has(name));
  // A variable that the code does not spell has come from a file of this machine, as by `dotenv/config`.
  const isFromHere = added.length > 0 && variablesUsed(load).some((name) => added.includes(name) && !words.has(name));

  const inPaths = new Set(fields.walk.includer.variableIncludes.flatMap(variablesOfInclude));
  const hoped = [...hopedVariables].filter(([name]) => inPaths.has(name));
  return [
    ...openSets.map(({ source }) => unknown(`the variables of ${source}`, "their names are not known", false)),
    ...unseen.map(([name, { source }]) =>
      unknown(inline(name), `from ${source}; it chooses the profile, or code reads it`, true),
    ),
    ...(added.length > 0
      ? [unknown(listed(added.map(inline), "and"), "set by the options module, on this machine", isFromHere)]
      : []),
    ...hoped.map(([name, source]) =>
      unknown(inline(name), `an include needs it, and only ${source} could set it`, true),
    ),
  ];
}

/** The variables that can have had a say in a load. */
function variablesUsed(load: Load): string[] {
  const setters = load.layers.flatMap(({ document }) => document.origin.name ?? []);
  return ["NODE_ENV", ...setters, ...variablesRead(load).map(({ name }) => name)];
}

/** Without the working folder, nobody can tell whether a mount lies over the files of the repository. */
function mountsThatMayHide({ destination, disk }: Visit, { reader, roots, settings }: Load): Unknown[] {
  if (destination.workingDir !== undefined) return [];
  const own = reader.files.filter((file) => !disk.mountedAt(file));
  const ownRoots = roots.filter(({ file }) => own.includes(file));
  const stems = stemsOf(ownRoots, settings);
  const looksLikeConfig = (name: string) =>
    own.some((file) => basename(file) === name) || stems.some((stem) => name.startsWith(`${basename(stem)}.`));
  const unread = [...disk.files.keys()].filter(
    (file) => !reader.files.includes(file) && looksLikeConfig(basename(file)),
  );
  const reason =
    "it is mounted and named like a file of the config, but the container's working folder is not known; set workingDir";
  return unread.map((file) => ({ kind: "file", subject: inline(file), reason, isDoubtful: true }));
}
