import type { Finding } from "../model/issues/finding.js";
import { ConfigError, type Explanation, type Issue } from "../model/issues/issue.js";
import { MOST_SHOWN, pastLimit } from "../model/issues/limits.js";
import { formatIssue } from "../model/issues/render.js";
import { counted } from "../model/issues/wording.js";
import type { Path } from "../model/path.js";
import { SecretTexts } from "../model/secrets/texts.js";
import { once } from "../model/value.js";
import type { FieldTree } from "../resolve/tree.js";
import { Censor } from "./censor.js";
import { explain } from "./explain.js";
import { exposedPart } from "./exposed.js";
import { Redactor } from "./redact.js";
import { Secrecy } from "./secrecy/index.js";
import type { Audience } from "./secrecy/marked.js";
import { secretValues } from "./secret-values.js";

const MOST_EXPOSED = 10;

/** All that is ever shown of a load, with its secrets taken out. */
export class Report {
  readonly secrecy: Secrecy;
  readonly redactor: Redactor;
  readonly #censor: Censor;

  /** The same report with only those secrets hidden that a script may not have either. */
  readonly forScripts: () => Report = once(() =>
    this.audience === "scripts" ? this : new Report(this.fields, "scripts"),
  );

  constructor(
    private readonly fields: FieldTree,
    private readonly audience: Audience = "people",
  ) {
    this.secrecy = new Secrecy(fields, audience);
    this.redactor = new Redactor(fields, this.secrecy);
    this.#censor = new Censor(fields, this.secrecy);
  }

  issues(findings: readonly Finding[]): Issue[] {
    return this.#listed(findings).map((finding) => this.#censor.issue(finding));
  }

  /** Each distinct finding with its issue, and its code frame on request. */
  reports(findings: readonly Finding[]): { finding: Finding; issue: Issue; frame(): string | undefined }[] {
    return this.#listed(findings).map((finding) => ({
      finding,
      issue: this.#censor.issue(finding),
      frame: () => this.#censor.frame(finding),
    }));
  }

  /** `postscript` ends the message if any value is invalid. */
  error(found: readonly Finding[], postscript?: string): ConfigError {
    const { name, cwd, limits } = this.fields.walk.loading;
    const reports = this.reports(found);
    const issues = reports.map(({ issue }) => issue);
    const isCut = issues.length > limits.issues;
    const count = isCut ? `more than ${counted(limits.issues, "problem")}` : counted(issues.length, "problem");
    const headline = `${count} in the ${name === undefined ? "" : `${name} `}configuration`;
    const paragraphs = reports.slice(0, MOST_SHOWN).map(({ issue, frame }) => formatIssue(issue, cwd, frame()));
    if (issues.length > MOST_SHOWN) paragraphs.push(`… and ${isCut ? "many" : issues.length - MOST_SHOWN} more`);
    if (postscript && issues.some((issue) => issue.code === "invalid")) paragraphs.push(postscript);
    const exposed = () => {
      const first = reports
        .slice(0, MOST_EXPOSED)
        .map(({ finding }) => formatIssue(this.#censor.exposedIssue(finding), cwd));
      return { message: [headline, ...first].join("\n\n"), frame: found[0] && this.#censor.frame(found[0], true) };
    };
    const needsAsync = found.some((finding) => finding.needsAsync);
    return new ConfigError(`${[headline, ...paragraphs].join("\n\n")}\n`, issues, { exposed, needsAsync });
  }

  explain(config: unknown, path: string | Path): Explanation | undefined {
    return explain(config, path, this.fields, this);
  }

  exposed(config: unknown): { value: unknown; findings: Finding[] } {
    return exposedPart(config, this.fields, this.forScripts().secrecy);
  }

  /** Every secret value that the load knows, with the first key that holds it. */
  secretValues(config: unknown): Map<string, Path> {
    return secretValues(config, this.fields, this.secrecy);
  }

  secretTexts(config: unknown): SecretTexts {
    const texts = new SecretTexts();
    for (const secret of this.secretValues(config).keys()) texts.add(secret);
    return texts;
  }

  /** A safe copy of the part of the config at `path`. */
  redact(value: unknown, path: Path): unknown {
    return this.redactor.output(value, this.fields.at(path));
  }

  /** A value that user code sees first is built twice, and a file can be reached by several layers. */
  #listed(findings: readonly Finding[]): Finding[] {
    const { limits } = this.fields.walk.loading;
    const idOf = ({ code, message, path, origin }: Finding) => JSON.stringify([code, message, path, origin]);
    const distinct = [...new Map(findings.map((finding) => [idOf(finding), finding])).values()];
    const next = distinct[limits.issues];
    if (!next) return distinct;
    const { code, message } = pastLimit(limits, "issues");
    return [...distinct.slice(0, limits.issues), { code, message, path: [], origin: next.origin }];
  }
}
