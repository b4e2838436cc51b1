// A load hides a Secret's value where it is the value of a key. This hides it where the options module, or a `_FILE`
// variable, has made a path or a profile of it.

import { MISSING } from "../../files/stamp.js";
import type { Load } from "../../load/result.js";
import { REDACTED } from "../../model/issues/wording.js";
import { isInside } from "../../model/path.js";
import type { SecretTexts } from "../../model/secrets/texts.js";
import type { Destination } from "./destination.js";
import { secretsOf } from "./destination.js";
import type { DestinationDisk } from "./disk.js";

export class DestinationCensor {
  readonly #secrets: SecretTexts;

  /** `namedProfiles` are those that the repository's files or options name, so they are no secret. */
  constructor(
    private readonly load: Load,
    private readonly destination: Destination,
    private readonly disk: DestinationDisk,
    private readonly namedProfiles: readonly string[],
  ) {
    this.#secrets = secretsOf(destination, namedProfiles);
  }

  text(text: string): string {
    return this.#secrets.scrub(text);
  }

  /** The name of a file that the repository has is no secret, and nor is the folder that the check runs in. */
  path(file: string): string {
    const { cwd } = this.load.settings;
    const own = this.disk.inRepository(file);
    if (own !== undefined && this.disk.disk.stamp(own) !== MISSING) return file;
    return isInside(cwd, file) ? cwd + this.text(file.slice(cwd.length)) : this.text(file);
  }

  profile(name: string): string {
    if (this.namedProfiles.includes(name)) return name;
    const isOfSecret = [...this.destination.variables.values()].some(
      ({ isSecret, value }) => isSecret && value?.split(",").some((part) => part.trim() === name),
    );
    return isOfSecret ? REDACTED : name;
  }
}
