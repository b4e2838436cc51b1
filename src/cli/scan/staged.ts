// What a commit would add. Here the config's own files count too, since that is where secrets get committed.

import { basename, dirname } from "node:path";
import type { StagedFile } from "../../git/staged.js";
import type { SecretSearch, Setup, Unknown, WrittenSecret } from "../../inspection/index.js";
import { eachProfile, Inspection, sealFault } from "../../inspection/index.js";
import { inline } from "../../model/issues/wording.js";
import { once } from "../../model/value.js";
import { type Findings, type Leak, unknownSecrets } from "./findings.js";
import { sightingsIn } from "./sightings.js";

/** The loads that are needed only for their files call nothing outside, and read a SOPS file as one. */
const FILES_ONLY = { offline: true, sops: true, local: true };

/** `main` is the load that was asked for, which knows the secrets that come from outside. */
export async function scanStaged(
  staged: readonly StagedFile[],
  setup: Setup,
  main: Inspection,
  allowed: readonly string[],
): Promise<Findings> {
  const profiles = await inEachProfile(setup, new Map());
  const search = Inspection.secrets([main, ...profiles], allowed);
  const tests = [main, ...profiles].map((one) => one.ownFiles());
  const own = staged.filter(({ file, isLink }) => !isLink && (isDotenv(file) || tests.some((isOwn) => isOwn(file))));

  const written = await secretsWrittenIn(own, setup, search);
  const leaks: Leak[] = written.secrets.map(({ file, line, key }) => ({ file, line, key }));
  const passedOver = written.broken.map((file) => notSearched(file, DOES_NOT_PARSE, true));
  for (const one of staged) {
    const committed = one.committed();
    const fault = committed?.includes("ENC[") ? sealFault(one.file, committed, one.text()) : undefined;
    if (fault) leaks.push({ file: one.file, line: fault.line, problem: fault.message });
    else if (written.encrypted.includes(one.file)) passedOver.push(notSearched(one.file, NEEDS_A_KEY, false));
    const old = once(() => new Set(search.find(committed ?? "").map(({ value }) => value)));
    for await (const { line, key, value } of sightingsIn(one.open(), search)) {
      const isListed = written.secrets.some((secret) => secret.file === one.file && secret.line === line);
      if (!isListed && !old().has(value)) leaks.push({ file: one.file, line, key });
    }
  }

  const skipped = new Map([
    ...profiles.flatMap((one) => unknownInProfile(one, main)),
    ...search.skipped(written.secrets.map(({ value }) => value)),
    ...unknownSecrets(main),
  ]);
  return { leaks, files: staged.map(({ file }) => file), passedOver, searchedFor: search.size, skipped };
}

const DOES_NOT_PARSE = "it does not parse, so it was searched only for the secrets that are known";
const NEEDS_A_KEY = "it is encrypted, and only a key could verify its MAC";

function notSearched(file: string, reason: string, isDoubtful: boolean): Unknown {
  return { kind: "file", subject: file, reason, isDoubtful };
}

/** Another profile is loaded offline, so what it has encrypted, or gets from outside, is not known. */
function unknownInProfile(inspection: Inspection, main: Inspection): [string, string][] {
  const profile = inspection.profiles.join(",");
  if (profile === "" || profile === main.profiles.join(",")) return [];
  return unknownSecrets(inspection, `not known in the profile ${inline(profile)}`);
}

/** A `.env` file holds passwords whether or not this config reads it. One such as `.env.example` is meant to be committed. */
const isDotenv = (file: string) =>
  /^\.env(?:\.|$)/.test(basename(file)) && !/\.(?:example|sample|template|dist)$/.test(file);

async function inEachProfile(setup: Setup, drafts: ReadonlyMap<string, string>): Promise<Inspection[]> {
  const inspections: Inspection[] = [];
  for await (const { inspection } of eachProfile(setup, FILES_ONLY, { drafts, everyProfile: true }))
    inspections.push(inspection);
  return inspections;
}

/** What some texts of the config's own files hold. */
interface Written {
  readonly secrets: readonly WrittenSecret[];
  /** The files that do not parse. */
  readonly broken: readonly string[];
  readonly encrypted: readonly string[];
}

/** The secrets that the staged texts have under their own keys, less those that the last commit has in the same file. */
async function secretsWrittenIn(own: readonly StagedFile[], setup: Setup, search: SecretSearch): Promise<Written> {
  const staged = await secretsIn(new Map(own.map((one) => [one.file, one.text()])), setup);
  const suspects = staged.secrets.filter((secret) => search.counts(secret));
  const earlier = own.flatMap(({ file, committed }) => {
    const text = suspects.some((secret) => secret.file === file) ? committed() : undefined;
    return text === undefined ? [] : [[file, text] as const];
  });
  const known = new Set(
    (await secretsIn(new Map(earlier), setup)).secrets.map(({ file, value }) => `${file}\0${value}`),
  );
  const fresh = suspects.filter(({ file, value }) => !known.has(`${file}\0${value}`));
  const byLine = new Map(fresh.map((secret) => [`${secret.file}:${secret.line}`, secret]));
  return { ...staged, secrets: [...byLine.values()] };
}

async function secretsIn(texts: ReadonlyMap<string, string>, setup: Setup): Promise<Written> {
  const inspections = texts.size > 0 ? await inEachProfile(setup, texts) : [];
  // A file that no profile reads has only the names of its keys to go by.
  for (const file of texts.keys()) {
    if (inspections.some(({ files }) => files.includes(file))) continue;
    const alone = { ...FILES_ONLY, file, cwd: dirname(file), env: {}, allowCode: false };
    inspections.push(await Inspection.of(alone, { drafts: texts }));
  }
  const issues = inspections.flatMap(({ error }) => error?.issues ?? []);
  return {
    secrets: inspections.flatMap((one) => one.writtenSecrets()).filter(({ file }) => texts.has(file)),
    broken: [...texts.keys()].filter((file) =>
      issues.some(({ code, origin }) => code === "syntax" && origin.file === file),
    ),
    encrypted: inspections.flatMap(({ encryptedFiles }) => encryptedFiles),
  };
}
