// `inlay set` and `inlay unset`: find the spot, edit the text, prove that the edit does what was asked, and write.

import { existsSync, lstatSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { knownToBeIgnored } from "../../git/git.js";
import type { Target } from "../../inspection/index.js";
import { editEncrypted, realPath } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import { codeOf } from "../../model/issues/finding.js";
import { counted, shortPath } from "../../model/issues/wording.js";
import { unspelled } from "../../model/serialize.js";
import { dotenvValue } from "../env-lines.js";
import type { Draft } from "./draft.js";
import { draftOf } from "./draft.js";
import { lock } from "./lock.js";
import type { Plan } from "./plan.js";
import { planOf } from "./plan.js";
import type { Proof } from "./prove.js";
import { prove } from "./prove.js";
import { reportEdit, shownFile } from "./report.js";
import type { EditRequest } from "./request.js";
import { textOf } from "./splice.js";
import { refuseForeign, replaceFile } from "./write.js";

/** Each try but the last has lost to another edit. The limit is for a file that some program rewrites without end. */
const MOST_TRIES = 20;

export async function change(request: EditRequest): Promise<number> {
  for (let tries = 1; ; tries++) {
    const { plan, release } = await planInTurn(request);
    try {
      refuseForeign(plan.target.file);
      const draft = await draftOf(plan, request);
      const proof = await prove(plan, draft).catch((error) => {
        // The lock covers one file. An edit that lands in another looks to the proof like a side effect of this one.
        if (tries < MOST_TRIES && isOutdated(plan)) return undefined;
        throw error;
      });
      if (!proof) continue;
      await carryOut(plan, draft, proof, request);
      return 0;
    } catch (error) {
      if (!(error instanceof Refusal) && codeOf(error) === undefined) throw error;
      const reason = error instanceof Refusal ? error.message : `it cannot be written (${codeOf(error)})`;
      throw new Refusal(`${shownFile(plan)} is unchanged: ${reason}`);
    } finally {
      release();
    }
  }
}

/** Only a plan says which file to lock. If another edit has landed by the time that the lock is held, it is made again. */
async function planInTurn(request: EditRequest): Promise<{ plan: Plan; release(): void }> {
  let plan = await planOf(request);
  if (request.flags["dry-run"]) return { plan, release() {} };
  for (;;) {
    const { file } = plan.target;
    const release = await lock(file);
    try {
      if (isOutdated(plan)) plan = await planOf(request);
      if (plan.target.file === file) return { plan, release };
    } catch (error) {
      release();
      throw error;
    }
    release();
  }
}

/** A plan's loads run one after another, so each may have seen another text. */
function isOutdated({ main, others, target, bytes }: Plan): boolean {
  const now = existsSync(target.file) ? readFileSync(target.file) : undefined;
  return !isDeepStrictEqual(now, bytes) || [main, ...others].some(({ inspection }) => inspection.isStale());
}

async function carryOut(plan: Plan, draft: Draft, proof: Proof, request: EditRequest): Promise<void> {
  const isSecret = isSecretValue(plan, draft, proof);
  if (isSecret && !plan.target.sops && !request.flags.force) refuseIfTracked(plan);
  const warnings = [...draft.warnings, ...linkWarnings(plan, proof)];
  if (!request.flags["dry-run"]) await write(plan, draft, isSecret, request);
  reportEdit({ request, plan, draft, after: proof.after, isSecret, warnings });
}

function isSecretValue({ main, path, target }: Plan, draft: Draft, { after }: Proof): boolean {
  const value = unspelled(draft.value);
  if (value === undefined || (draft.isReference && !after.isSecretAs(path, value))) return false;
  return target.sops !== undefined || main.inspection.keyAt(path).isSecret || after.isSecretAs(path, value);
}

function refuseIfTracked({ target: { file }, key }: Plan): void {
  if (knownToBeIgnored([realPath(file)]).length > 0) return;
  throw new Refusal(
    `${key} is a secret, and git does not ignore this file; encrypt it with SOPS, use --local with an ignored overlay, or pass --force`,
  );
}

function linkWarnings({ main: { inspection }, target: { file }, bytes }: Plan, { throughLinks }: Proof): string[] {
  if (!bytes) return [];
  const warnings = throughLinks.map((what) => `through a symbolic link, this also changes ${what}`);
  if (warnings.length === 0 && lstatSync(file).isSymbolicLink()) {
    const real = inspection.redact(shortPath(realPath(file), inspection.cwd));
    warnings.push(`this file is a symbolic link to ${real}, so whatever else reads that changes too`);
  }
  const { nlink } = statSync(file);
  if (nlink > 1) warnings.push(`this file has ${counted(nlink - 1, "other hard link")}, where the old text stays`);
  return warnings;
}

function write(
  { main, path, key, bytes }: Plan,
  draft: Draft,
  isSecret: boolean,
  { flags }: EditRequest,
): Promise<void> {
  const { target, value } = draft;
  return replaceFile(target.file, bytes, isSecret, async (temporary) => {
    if (!target.sops) return writeFileSync(temporary, draft.bytes);
    for (const id of target.ids) await editEncrypted(temporary, { ...target, keys: id.keys }, id.value, id.value);
    await editEncrypted(temporary, target, value, forSops(value, target));
    const isLeftPlain =
      typeof value === "string" && value.length > 3 && readFileSync(temporary, "utf8").includes(value);
    if (isLeftPlain && main.inspection.keyAt(path).isSecret && !flags.force)
      throw new Refusal(`${key} is a secret, and the file's SOPS rules leave that key plain`);
  });
}

/** SOPS keeps the rest of a `.env` line as it is, quotes and all, and writes a line break as `\n`. */
function forSops(value: unknown, { sops }: Target): unknown {
  if (value === undefined || (sops !== "dotenv" && sops !== "ini")) return unspelled(value);
  const text = textOf(value);
  return sops === "dotenv" ? (dotenvValue(text, text.includes("\n") ? '"' : undefined)?.written ?? text) : text;
}
