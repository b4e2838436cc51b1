import type { Path } from "../base/path.js";
import { ConfigError } from "../report/error.js";
import type { Finding } from "../report/finding.js";
import type { Issue } from "../report/issue.js";
import { counted } from "../report/nearest.js";
import { formatIssue } from "../report/render.js";
import type { Slots } from "../validate/slots.js";
import { type Explanation, explain } from "./explain.js";
import { Censor } from "./issues.js";
import { Redactor } from "./redact.js";
import { secretTexts } from "./secrets.js";

/** An error's message shows this many issues. Its `issues` hold them all. */
const MOST_SHOWN = 50;

/** All that is ever shown of a load, with its secrets taken out. */
export class Disclosure {
  readonly #censor: Censor;
  readonly #redactor: Redactor;

  constructor(
    private readonly slots: Slots,
    variables: () => Record<string, string | undefined>,
  ) {
    const secrets = secretTexts(slots, variables);
    this.#censor = new Censor(slots, secrets);
    this.#redactor = new Redactor(secrets);
  }

  issues(findings: readonly Finding[]): Issue[] {
    return distinct(findings).map((finding) => this.#censor.issue(finding));
  }

  /** `postscript` ends the message if any value is invalid. */
  error(
    found: readonly Finding[],
    { name, cwd }: { name: string | undefined; cwd: string },
    postscript?: string,
  ): ConfigError {
    const reports = distinct(found).map((finding) => ({ finding, issue: this.#censor.issue(finding) }));
    const issues = reports.map(({ issue }) => issue);
    const count = counted(issues.length, "problem");
    const paragraphs = [
      `${count} in the ${name === undefined ? "" : `${name} `}configuration`,
      ...reports.slice(0, MOST_SHOWN).map(({ issue, finding }) => formatIssue(issue, cwd, this.#censor.frame(finding))),
    ];
    if (issues.length > MOST_SHOWN) paragraphs.push(`… and ${issues.length - MOST_SHOWN} more`);
    if (postscript && issues.some((issue) => issue.code === "invalid")) paragraphs.push(postscript);
    return new ConfigError(`${paragraphs.join("\n\n")}\n`, issues);
  }

  explain(config: unknown, path: string | Path): Explanation | undefined {
    return explain(config, path, this.slots, this.#redactor);
  }

  /** A safe copy of the part of the config at `path`. */
  redact(value: unknown, path: Path): unknown {
    return this.#redactor.output(value, this.slots.at(path));
  }
}

/** A value that user code sees first is prepared twice, and a file can be reached by several layers. */
function distinct(findings: readonly Finding[]): Finding[] {
  const idOf = ({ code, message, path, origin }: Finding) => JSON.stringify([code, message, path, origin]);
  return [...new Map(findings.map((finding) => [idOf(finding), finding])).values()];
}
