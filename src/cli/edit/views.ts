import { existsSync } from "node:fs";
import type { LoadOptions } from "../../index.js";
import type { FileCache, Inspecting, Inspection } from "../../inspection/index.js";
import { eachProfile } from "../../inspection/index.js";
import type { EditRequest } from "./request.js";

/** A load that an edit must not harm. */
export interface View {
  /** `undefined` for the load that the command line names. */
  readonly profile: string | undefined;
  readonly inspection: Inspection;
  /** The same load, with other texts for some files. */
  reload(how: Inspecting): Promise<Inspection>;
}

/** The load that the command line names, and those of every profile without local files. */
export class Views {
  readonly #cache: FileCache = new Map();
  /** A file that `--in` is to make is loaded as an empty one, which shows whether any load would read it. */
  readonly #drafts: ReadonlyMap<string, string>;

  constructor(private readonly request: EditRequest) {
    const { file } = request;
    this.#drafts = new Map(file !== undefined && !existsSync(file) ? [[file, ""]] : []);
  }

  /** The load of the command line, with some options changed. */
  async named(over: LoadOptions = {}): Promise<View> {
    const { setup, flags } = this.request;
    const { file, profile } = await setup.options();
    // A named file has overlays only if a profile option is given.
    const local = flags.local ? { local: true, ...(file && !profile && { profile: [] }) } : {};
    const named = over.profile === undefined ? flags.profile : [over.profile || []].flat().join(",");
    const options = { ...OFFLINE_OPTIONS, ...local, ...over };
    const reload = (how: Inspecting) =>
      typeof named === "string" && (named !== "" || flags.profile)
        ? setup.inspectIn(named, { ...(named === "" && { profile: [] }), ...options }, this.#how(how))
        : setup.inspect(options, this.#how(how));
    return { profile: undefined, inspection: await reload({}), reload };
  }

  async ofProfiles(): Promise<View[]> {
    const { setup } = this.request;
    const options = { ...OFFLINE_OPTIONS, local: false };
    const views: View[] = [];
    for await (const { profile, inspection } of eachProfile(setup, options, this.#how({})))
      views.push({ profile, inspection, reload: (how) => setup.inspectIn(profile, options, this.#how(how)) });
    return views;
  }

  /** The bytes that the loads have seen in a file. */
  seen(file: string): Buffer | undefined {
    const content = this.#cache.get(file)?.content;
    return content === undefined ? undefined : Buffer.from(content);
  }

  #how(how: Inspecting): Inspecting {
    return { cache: this.#cache, drafts: this.#drafts, ...how };
  }
}

/** An edit needs no secret. Offline, `sops: true` runs nothing. */
const OFFLINE_OPTIONS = { offline: true, sops: true };
