import type { Finding } from "../report/finding.js";

/** Thrown for a `${self:…}` whose key is itself at fault. That one finding stands for both. */
export class ReportedElsewhere {
  constructor(readonly finding: Finding) {}
}
