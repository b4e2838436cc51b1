import type { Finding } from "../model/issues/finding.js";
import { ConfigError, type Issue } from "../model/issues/issue.js";
import { type Limits, pastLimit } from "../model/issues/limits.js";
import { formatIssue } from "../model/issues/render.js";
import { counted } from "../model/issues/wording.js";
import type { Path } from "../model/path.js";
import type { Fields } from "../resolve/tree.js";
import { Censor } from "./censor.js";
import { type Explanation, explain } from "./explain.js";
import { Redactor } from "./redact.js";
import { Secrecy, type SecrecySources } from "./secrecy/index.js";

/** An error's message shows this many issues. Its `issues` hold them all. */
const MOST_SHOWN = 50;

interface Settings {
  readonly name: string | undefined;
  readonly cwd: string;
  readonly limits: Limits;
}

/** All that is ever shown of a load, with its secrets taken out. */
export class Disclosure {
  readonly secrecy: Secrecy;
  readonly redactor: Redactor;
  readonly #fields: Fields;
  readonly #censor: Censor;

  constructor(
    sources: SecrecySources,
    private readonly settings: Settings,
  ) {
    this.#fields = sources.fields;
    this.secrecy = new Secrecy(sources);
    this.redactor = new Redactor(sources.fields, this.secrecy);
    this.#censor = new Censor(sources.fields, this.secrecy, sources.variablesInPaths.length > 0);
  }

  /** `hasMore` says that others were left out already. */
  issues(findings: readonly Finding[], hasMore = false): Issue[] {
    return this.#listed(findings, hasMore).map((finding) => this.#censor.issue(finding));
  }

  /** `postscript` ends the message if any value is invalid. */
  error(found: readonly Finding[], hasMore = false, postscript?: string): ConfigError {
    const { name, cwd, limits } = this.settings;
    const reports = this.#listed(found, hasMore).map((finding) => ({ finding, issue: this.#censor.issue(finding) }));
    const issues = reports.map(({ issue }) => issue);
    const isCut = issues.length > limits.issues;
    const count = isCut ? `more than ${counted(limits.issues, "problem")}` : counted(issues.length, "problem");
    const paragraphs = [
      `${count} in the ${name === undefined ? "" : `${name} `}configuration`,
      ...reports.slice(0, MOST_SHOWN).map(({ issue, finding }) => formatIssue(issue, cwd, this.#censor.frame(finding))),
    ];
    if (issues.length > MOST_SHOWN) paragraphs.push(`… and ${isCut ? "many" : issues.length - MOST_SHOWN} more`);
    if (postscript && issues.some((issue) => issue.code === "invalid")) paragraphs.push(postscript);
    return new ConfigError(`${paragraphs.join("\n\n")}\n`, issues);
  }

  explain(config: unknown, path: string | Path): Explanation | undefined {
    return explain(config, path, this.#fields, { redactor: this.redactor, secrecy: this.secrecy });
  }

  /** A safe copy of the part of the config at `path`. */
  redact(value: unknown, path: Path): unknown {
    return this.redactor.output(value, this.#fields.at(path));
  }

  /** A value that user code sees first is built twice, and a file can be reached by several layers. */
  #listed(findings: readonly Finding[], hasMore: boolean): Finding[] {
    const { limits } = this.settings;
    const idOf = ({ code, message, path, origin }: Finding) => JSON.stringify([code, message, path, origin]);
    const distinct = [...new Map(findings.map((finding) => [idOf(finding), finding])).values()];
    const next = distinct[limits.issues] ?? (hasMore ? distinct.at(-1) : undefined);
    if (!next) return distinct;
    const { code, message } = pastLimit(limits, "issues");
    return [...distinct.slice(0, limits.issues), { code, message, path: [], origin: next.origin }];
  }
}
