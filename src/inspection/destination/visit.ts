// One load at a destination: what it may take for given there. It notes each such guess for `unknowns.ts`.

import { join } from "node:path";
import { resolvePath } from "../../files/paths.js";
import type { Parsed } from "../../formats/parse.js";
import { parsedFrom } from "../../formats/parse.js";
import { MODULE } from "../../formats/registry.js";
import type { Settings, Surroundings } from "../../layers/loading.js";
import { dotenvNames } from "../../layers/variables/dotenv.js";
import type { Env } from "../../layers/variables/environment.js";
import type { Load } from "../../load/result.js";
import type { Finding } from "../../model/issues/finding.js";
import { listed } from "../../model/issues/wording.js";
import { Sealed, UNCHECKED } from "../../model/merge/edits.js";
import type { Path } from "../../model/path.js";
import { pathId, wordsOf } from "../../model/path.js";
import type { Shape } from "../../model/shape/shape.js";
import { isTable, mapValues } from "../../model/value.js";
import type { Eventually } from "../../model/waiting.js";
import { andThen } from "../../model/waiting.js";
import type { Unknown } from "../unknowns.js";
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
  readonly unknownFiles = new Map<string, Pick<Unknown, "reason" | "isDoubtful">>();
  /** By `pathId`: what a missing key was taken to come from. */
  readonly hopes = new Map<string, string>();
  /** By name: what a variable that is not set was taken to come from. */
  readonly hopedVariables = new Map<string, string>();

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
    const source = this.#openSetFor(variable) ?? this.unknownDotenv();
    if (source) this.hopedVariables.set(variable, source);
    return source !== undefined;
  }

  mayGive({ path, shape }: { readonly path: Path; readonly shape: Shape }): boolean {
    const { prefix, secretsDirs } = this.given;
    const spelled = path.map((key) => wordsOf(String(key)).join("_").toUpperCase()).join("_");
    const names = [...(prefix === undefined ? [] : [prefix + spelled]), ...shape.marks.variables];
    const folder = secretsDirs.find((one) => this.disk.whyUnknown(join(one, "*")));
    const glob = [...this.unknownFiles.keys()].find((file) => file.includes("*"));
    const source =
      names.map((name) => this.#openSetFor(name)).find(Boolean) ??
      folder ??
      glob ??
      (names.length > 0 ? this.unknownDotenv() : undefined);
    if (source) this.hopes.set(pathId(path), source);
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
    this.unknownFiles.set(file, { reason: doubt ?? `from ${mounted?.source}`, isDoubtful: doubt !== undefined });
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
  unknownDotenv(): string | undefined {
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
