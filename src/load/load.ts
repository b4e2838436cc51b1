import { isContainer, once } from "../base/value.js";
import type { Disclosure } from "../disclose/disclosure.js";
import type { ConfigError } from "../report/error.js";
import type { Issue } from "../report/issue.js";
import { formatIssue } from "../report/render.js";
import type { Verdict } from "../validate/validate.js";
import type { LoadResult } from "./options.js";
import type { Session } from "./session.js";
import type { Settings } from "./settings.js";

/** A load that is over, good or bad. */
export class Load {
  readonly input: unknown;
  readonly config: unknown;
  readonly warnings: readonly Issue[];
  readonly error: ConfigError | undefined;

  /** Not loaded until there is something to show. */
  readonly disclosure = once((): Disclosure => {
    const { Disclosure }: typeof import("../disclose/disclosure.js") = require("../disclose/disclosure.js");
    return new Disclosure(this.session.slots, () => this.session.environment.all());
  });

  constructor(
    readonly session: Session,
    verdict: Verdict | undefined,
  ) {
    const findings = [...session.findings, ...(verdict?.findings ?? [])];
    const warnings = findings.filter((finding) => finding.warning);
    const faults = findings.filter((finding) => !finding.warning);
    this.warnings = warnings.length > 0 ? this.disclosure().issues(warnings) : [];
    this.error =
      faults.length > 0 ? this.disclosure().error(faults, session.settings, session.nothingFound) : undefined;
    this.input = verdict?.input;
    this.config = verdict?.output;
    if (session.settings.freeze && !this.error) freeze(this.config);
  }

  /** The result for a caller. Throws if the load failed. */
  result(): LoadResult {
    if (this.error) throw this.error;
    return {
      config: this.config,
      files: this.session.reader.files,
      warnings: this.warnings,
      explain: (path) => this.disclosure().explain(this.config, path),
      redacted: () => this.disclosure().redact(this.config, []),
    };
  }
}

export function announce(warning: Issue, { onWarning, cwd }: Settings): void {
  if (onWarning) onWarning(warning);
  else process.emitWarning(formatIssue(warning, cwd), "ConfigWarning");
}

/** Instances are left as they are: they are the caller's, and freezing breaks many of them. */
function freeze(value: unknown, seen = new Set<unknown>()): void {
  if (!isContainer(value) || seen.has(value)) return;
  seen.add(value);
  for (const child of Object.values(Object.freeze(value))) freeze(child, seen);
}
