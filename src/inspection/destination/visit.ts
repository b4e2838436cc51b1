// One load at a destination: what it may take for given there, and what it could not know.

import { basename, isAbsolute, join } from "node:path";
import { resolvePath } from "../../files/paths.js";
import type { Parsed } from "../../formats/parse.js";
import { parsedFrom } from "../../formats/parse.js";
import { MODULE } from "../../formats/registry.js";
import type { Settings, Surroundings } from "../../layers/loading.js";
import { variablesIn } from "../../layers/placeholders/template.js";
import { stemsOf } from "../../layers/search/roots.js";
import { dotenvNames } from "../../layers/variables/dotenv.js";
import type { Env } from "../../layers/variables/environment.js";
import type { Load } from "../../load/result.js";
import type { Finding } from "../../model/issues/finding.js";
import { inline, listed, shortPath } from "../../model/issues/wording.js";
import { Sealed, UNCHECKED } from "../../model/merge/edits.js";
import type { Path } from "../../model/path.js";
import { isInstalled, pathId, wordsOf } from "../../model/path.js";
import type { Shape } from "../../model/shape/shape.js";
import { isTable, mapValues } from "../../model/value.js";
import type { Eventually } from "../../model/waiting.js";
import { andThen } from "../../model/waiting.js";
import { profilesWithFiles, requiredProfiles } from "../profiles.js";
import type { Unknown } from "../unknowns.js";
import { keyLabel } from "../unknowns.js";
import { moduleFiles, variablesRead } from "../values.js";
import { variablesOfInclude } from "../variable-includes.js";
import { DestinationCensor } from "./censor.js";
import type { Destination } from "./destination.js";
import { DestinationDisk } from "./disk.js";

/** What `Setup` knows once the options module has run at a destination. */
export interface Arrival {
  readonly destination: Destination;
  /** The variables that are known, and those that the module has added. */
  readonly env: Env;
  /** The text of the options module and its imports. */
  readonly code: string;
}

export class Visit implements Surroundings {
  readonly destination: Destination;
  readonly disk: DestinationDisk;
  /** The files that were opened though their content is not known. */
  readonly #unknownFiles = new Map<string, Pick<Unknown, "reason" | "isDoubtful">>();
  /** By `pathId`: what a missing key was taken to come from. */
  readonly #hopes = new Map<string, string>();
  /** By name: what a variable that is not set was taken to come from. */
  readonly #hopedVariables = new Map<string, string>();

  /** With `hidesSecrets`, the load takes the values of Secrets for secrets, which a real one does only by their keys. */
  constructor(
    readonly arrival: Arrival,
    private readonly given: Settings,
    private readonly hidesSecrets: boolean,
  ) {
    this.destination = arrival.destination;
    this.disk = new DestinationDisk(arrival.destination, given.cwd);
  }

  get settings(): Settings {
    const env: Record<string, unknown> = { ...this.given.env };
    for (const [name, { value, isSecret }] of this.destination.variables) {
      if (value === undefined) env[name] = new Sealed(UNCHECKED);
      else if (isSecret && this.hidesSecrets && value !== "" && env[name] === value) env[name] = new Sealed(value);
    }
    // `Variables` takes a sealed value where text would stand, as it does from an encrypted `.env` file.
    return { ...this.given, env: env as Env, disk: this.disk.disk, surroundings: this };
  }

  maySet(variable: string): boolean {
    const source = this.#openSetFor(variable) ?? this.#unknownDotenv();
    if (source) this.#hopedVariables.set(variable, source);
    return source !== undefined;
  }

  mayGive({ path, shape }: { readonly path: Path; readonly shape: Shape }): boolean {
    const { prefix, secretsDirs } = this.given;
    const spelled = path.map((key) => wordsOf(String(key)).join("_").toUpperCase()).join("_");
    const names = [...(prefix === undefined ? [] : [prefix + spelled]), ...shape.marks.variables];
    const folder = secretsDirs.find((one) => this.disk.whyUnknown(join(one, "*")));
    const glob = [...this.#unknownFiles.keys()].find((file) => file.includes("*"));
    const source =
      names.map((name) => this.#openSetFor(name)).find(Boolean) ??
      folder ??
      glob ??
      (names.length > 0 ? this.#unknownDotenv() : undefined);
    if (source) this.#hopes.set(pathId(path), source);
    return source !== undefined;
  }

  open(file: string, format: string, open: () => Eventually<Parsed>): Eventually<Parsed> {
    const mounted = this.disk.mountedAt(file);
    const doubt = this.disk.whyUnknown(file);
    if (doubt === undefined && (!mounted || mounted.content !== undefined)) {
      if (!mounted?.isSecret || !this.hidesSecrets) return open();
      return andThen(open(), (parsed) => hidden(parsed, format));
    }
    const named = this.given.formats.named(format);
    const isText = named !== MODULE && named?.traits.secret === true;
    this.#unknownFiles.set(file, { reason: doubt ?? `from ${mounted?.source}`, isDoubtful: doubt !== undefined });
    return {
      ...parsedFrom(isText ? UNCHECKED : undefined, this.given.limits, { data: true, secret: true }),
      isUnknown: !isText,
    };
  }

  #openSetFor(variable: string): string | undefined {
    const sources = this.destination.openSets
      .filter(({ prefix }) => variable.startsWith(prefix))
      .map(({ source }) => source);
    return sources.length > 0 ? listed(sources, "or") : undefined;
  }

  /** A `.env` file that the options name, and that may be in the image. */
  #unknownDotenv(): string | undefined {
    const { dotenv, cwd } = this.given;
    const folder = resolvePath(dotenv?.dir ?? ".", cwd);
    const files = dotenv ? dotenvNames(this.given).map((name) => resolvePath(name, folder)) : [];
    return files.find(
      (file) =>
        this.disk.whyUnknown(file) || (this.disk.mountedAt(file) && this.disk.mountedAt(file)?.content === undefined),
    );
  }

  /** The path that a finding says is missing, if nobody can tell that it is. */
  doubtedPath({ code, path, origin }: Finding, { fields }: Load): string | undefined {
    if (code !== "not-found") return undefined;
    const top = path.length > 0 ? fields.at(path).top : undefined;
    const file = typeof top?.value === "string" ? resolvePath(top.value, top.document.folder) : origin.file;
    return file !== undefined && this.disk.whyUnknown(top ? file : join(file, "*")) ? file : undefined;
  }

  /** `usual` is what any offline load passes over. This says where each value would come from, and adds the rest. */
  unknowns(load: Load, usual: readonly Unknown[]): Unknown[] {
    const { cwd } = this.given;
    const { secrecy } = load.report();
    const censor = this.censorFor(load);
    const shown = (file: string) => shortPath(censor.path(secrecy.withoutPaths(file)), cwd);
    const doubted = [
      ...load.findings.flatMap((finding) => this.doubtedPath(finding, load) ?? []),
      this.#unknownDotenv() ?? [],
    ].flat();
    const unknownFile = (file: string) => !this.#unknownFiles.has(file);
    return [
      ...load.unchecked.filter((path) => path.length > 0).map((path) => this.#unknownValue(load, path, censor)),
      ...usual.filter(({ kind }) => kind !== "value"),
      ...[...this.#unknownFiles].map(([file, why]): Unknown => ({ kind: "file", subject: shown(file), ...why })),
      ...[...new Set(doubted)].filter(unknownFile).map(
        (file): Unknown => ({
          kind: "file",
          subject: shown(file),
          reason: this.disk.whyUnknown(join(file, "*")) ?? "its content is not known",
          isDoubtful: true,
        }),
      ),
      ...this.#ignoredFiles(load).map(
        (file): Unknown => ({
          kind: "file",
          subject: shown(file),
          reason: "git ignores it, so the image has it only if the build makes it",
          isDoubtful: false,
        }),
      ),
      ...this.#unknownVariables(load),
      ...this.#mountsThatMayHide(load),
    ];
  }

  censorFor(load: Load): DestinationCensor {
    const named = [...profilesWithFiles(load).keys(), ...requiredProfiles(load)];
    return new DestinationCensor(load, this.destination, this.disk, named);
  }

  /** The files that were read from this machine, though the repository does not keep them. */
  #ignoredFiles({ reader }: Load): string[] {
    const own = reader.files.filter((file) => !this.disk.mountedAt(file) && !isInstalled(file));
    return this.destination.repository.knownToBeIgnored(own.flatMap((file) => this.disk.inRepository(file) ?? []));
  }

  #unknownValue({ fields, report }: Load, path: Path, censor: DestinationCensor): Unknown {
    const subject = keyLabel(report().secrecy.path(path));
    const { given } = fields.at(path);
    const names = given.flatMap(({ value, document }) =>
      [document.origin.name ?? [], typeof value === "string" ? variablesIn(value) : []].flat(),
    );
    const hope = this.#hopes.get(pathId(path)) ?? names.map((name) => this.#hopedVariables.get(name)).find(Boolean);
    if (hope) {
      // It is the name of a Secret, or a path.
      const source = isAbsolute(hope) ? censor.path(hope) : hope;
      return { kind: "value", subject, reason: `it is missing, unless ${inline(source)} gives it`, isDoubtful: true };
    }
    const supplier = names
      .map((name) => this.destination.variables.get(name))
      .find((one) => one && one.value === undefined);
    return { kind: "value", subject, reason: supplier && `from ${supplier.source}`, isDoubtful: false };
  }

  #unknownVariables(load: Load): Unknown[] {
    const { settings, reader, fields } = load;
    const { variables, openSets } = this.destination;
    const unknown = (subject: string, reason: string, isDoubtful: boolean): Unknown => ({
      kind: "variables",
      subject,
      reason,
      isDoubtful,
    });
    const modules = moduleFiles(load);
    const words = new Set([this.arrival.code, ...modules.map((file) => reader.peek(file))].join("\n").match(/\w+/g));
    const decidesMore = (name: string) =>
      words.has(name) || (name === "NODE_ENV" && settings.profileOption === undefined);
    const unseen = [...variables].filter(([name, { value }]) => value === undefined && decidesMore(name));
    const added = Object.keys(this.arrival.env).filter((name) => !variables.has(name));
    // A variable that the code does not spell has come from a file of this machine, as by `dotenv/config`.
    const isFromHere = added.length > 0 && variablesUsed(load).some((name) => added.includes(name) && !words.has(name));
    const inPaths = new Set(fields.walk.includer.variableIncludes.flatMap(variablesOfInclude));
    const hoped = [...this.#hopedVariables].filter(([name]) => inPaths.has(name));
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

  /** Without the working folder, nobody can tell whether a mount lies over the files of the repository. */
  #mountsThatMayHide({ reader, roots, settings }: Load): Unknown[] {
    if (this.destination.workingDir !== undefined) return [];
    const own = reader.files.filter((file) => !this.disk.mountedAt(file));
    const stems = stemsOf(
      roots.filter(({ file }) => own.includes(file)),
      settings,
    );
    const looksLikeConfig = (name: string) =>
      own.some((file) => basename(file) === name) || stems.some((stem) => name.startsWith(`${basename(stem)}.`));
    const unread = [...this.disk.files.keys()].filter(
      (file) => !reader.files.includes(file) && looksLikeConfig(basename(file)),
    );
    const reason =
      "it is mounted and named like a file of the config, but the container's working folder is not known; set workingDir";
    return unread.map((file) => ({ kind: "file", subject: inline(file), reason, isDoubtful: true }));
  }
}

/** The variables that can have had a say in a load. */
function variablesUsed(load: Load): string[] {
  const setters = load.layers.flatMap(({ document }) => document.origin.name ?? []);
  return ["NODE_ENV", ...setters, ...variablesRead(load).map(({ name }) => name)];
}

/** All of a Secret's file is secret. In a `.env` file, that has to be said of each variable. */
function hidden(parsed: Parsed, format: string): Parsed {
  const isEnv = format === "env" || format === "dotenv";
  const seal = (value: unknown) => (typeof value === "string" && value !== "" ? new Sealed(value) : value);
  return {
    ...parsed,
    value: isEnv && isTable(parsed.value) ? mapValues(parsed.value, seal) : parsed.value,
    traits: { ...parsed.traits, secret: true, hidden: true },
  };
}
