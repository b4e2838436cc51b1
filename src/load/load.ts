import { isContainer } from "../base/value.js";
import { explain } from "../disclose/explain.js";
import { Censor } from "../disclose/issues.js";
import { Redactor } from "../disclose/redact.js";
import { secretTexts } from "../disclose/secrets.js";
import { ConfigError } from "../report/error.js";
import type { Finding } from "../report/finding.js";
import type { Issue } from "../report/issue.js";
import { inline } from "../report/mask.js";
import { listed } from "../report/nearest.js";
import { formatIssue } from "../report/render.js";
import type { Verdict } from "../validate/validate.js";
import type { LoadResult } from "./options.js";
import type { Session } from "./session.js";
import type { Settings } from "./settings.js";

/** An error's message shows this many issues. Its `issues` hold them all. */
const MOST_SHOWN = 50;

/** A load that is over, good or bad. */
export class Load {
  readonly input: unknown;
  readonly config: unknown;
  readonly warnings: readonly Issue[];
  readonly error: ConfigError | undefined;
  readonly redactor: Redactor;
  readonly #censor: Censor;

  constructor(
    readonly session: Session,
    verdict: Verdict | undefined,
  ) {
    const secrets = secretTexts(session.slots, () => session.environment.all());
    this.#censor = new Censor(session.slots, secrets);
    this.redactor = new Redactor(secrets);
    const findings = distinct([...session.findings, ...(verdict?.findings ?? [])]);
    const faults = findings.filter((finding) => !finding.warning);
    this.warnings = findings.filter((finding) => finding.warning).map((finding) => this.#censor.issue(finding));
    this.error = faults.length > 0 ? this.errorOf(faults) : undefined;
    this.input = verdict?.input;
    this.config = verdict?.output;
    if (session.settings.freeze && !this.error) freeze(this.config);
  }

  /** The result for a caller. Throws if the load failed. */
  result(): LoadResult {
    if (this.error) throw this.error;
    const { config, redactor } = this;
    const { slots, reader } = this.session;
    return {
      config,
      files: [...reader.record.files.keys()],
      warnings: this.warnings,
      explain: (path) => explain(config, path, slots, redactor),
      redacted: () => redactor.output(config, slots.root()),
    };
  }

  errorOf(findings: readonly Finding[]): ConfigError {
    const { name, cwd } = this.session.settings;
    const issues = findings.map((finding) => this.#censor.issue(finding));
    const count = `${issues.length} ${issues.length === 1 ? "problem" : "problems"}`;
    const paragraphs = [
      `${count} in the ${name === undefined ? "" : `${name} `}configuration`,
      ...issues.slice(0, MOST_SHOWN).map((issue, index) => {
        const finding = findings[index];
        return formatIssue(issue, cwd, finding && this.#censor.frame(finding));
      }),
    ];
    if (issues.length > MOST_SHOWN) paragraphs.push(`… and ${issues.length - MOST_SHOWN} more`);
    const searched = this.session.searchedInVain;
    if (searched && issues.some((issue) => issue.code === "invalid"))
      paragraphs.push(whereItLooked(this.session.settings, searched));
    return new ConfigError(`${paragraphs.join("\n\n")}\n`, issues);
  }
}

export function announce(warning: Issue, { onWarning, cwd }: Settings): void {
  if (onWarning) onWarning(warning);
  else process.emitWarning(formatIssue(warning, cwd), "ConfigWarning");
}

function whereItLooked({ name, search }: Settings, folders: readonly string[]): string {
  const places = search.places ?? [
    `${name}.config.*`,
    `.${name}rc`,
    `.${name}rc.*`,
    `.config/${name}rc.*`,
    `a "${name}" key in package.json`,
  ];
  return [`No config file was found. Looked for ${listed(places, "and")} in:`, ...folders.map(inline)].join("\n  ");
}

/** A value that user code sees first is prepared twice, and a file can be reached by several layers. */
function distinct(findings: readonly Finding[]): Finding[] {
  const idOf = ({ code, message, path, origin }: Finding) => JSON.stringify([code, message, path, origin]);
  return [...new Map(findings.map((finding) => [idOf(finding), finding])).values()];
}

/** Instances are left as they are: they are the caller's, and freezing breaks many of them. */
function freeze(value: unknown, seen = new Set<unknown>()): void {
  if (!isContainer(value) || seen.has(value)) return;
  seen.add(value);
  for (const child of Object.values(Object.freeze(value))) freeze(child, seen);
}
