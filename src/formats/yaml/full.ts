import {
  CORE_SCHEMA,
  constructFromEvents,
  defineMappingTag,
  defineScalarTag,
  defineSequenceTag,
  EVENT_ID,
  type Event,
  intCoreTag,
  mapTag,
  mergeTag,
  SCALAR_STYLE,
  type ScalarEvent,
  seqTag,
  YAMLException,
} from "js-yaml";
import { pastLimit } from "../../model/issues/limits.js";
import { exactInteger } from "../../model/value.js";
import { CURLY_QUOTES, DUPLICATE_KEY, MERGE_KEY, type ParseContext, syntaxProblem } from "../format.js";
import { unclosedAt } from "./outline.js";
import { eventsOf, INCLUDE_TAG, locateYaml, startOf, tagOf } from "./spans.js";

export { locateYaml };

const asFile = (written: unknown) => ({ $file: written });
const identify = () => false;
const { create, addPair, has } = mapTag;

const INCLUDE_TAGS = [
  defineScalarTag(INCLUDE_TAG, { resolve: asFile, identify }),
  defineSequenceTag(INCLUDE_TAG, { create: seqTag.create, addItem: seqTag.addItem, finalize: asFile, identify }),
  defineMappingTag(INCLUDE_TAG, {
    create,
    addPair,
    has,
    keys: Object.keys,
    get: ({ $file }) => $file,
    finalize: asFile,
    identify,
  }),
];

/** YAML 1.2 with merge keys and `!include`, in which no integer is rounded. */
const schema = CORE_SCHEMA.withTags(mergeTag, ...INCLUDE_TAGS, {
  ...intCoreTag,
  resolve(source: string, explicit: boolean, tag: string) {
    const value = intCoreTag.resolve(source, explicit, tag);
    return typeof value === "number" && !Number.isSafeInteger(value) ? exactInteger(source) : value;
  },
});

export function parseFull(text: string, context: ParseContext): unknown {
  const { limits } = context;
  try {
    // The library counts levels in its own way. The exact limit is applied to the value afterwards.
    const events = eventsOf(text, limits.nesting + 2);
    review(events, text, context);
    const options = { source: withMergesLeft(events, text), schema, maxTotalMergeKeys: limits.values / MERGE_COST };
    const documents = constructFromEvents(events, options);
    // A document with nothing in it is `null` too, and sets nothing.
    return events.some((event) => startOf(event) !== -1) ? (documents.find((one) => one !== null) ?? null) : undefined;
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const offset = error.mark?.position ?? 0;
    if (error.reason.includes("maxDepth")) throw pastLimit(limits, "nesting", { offset });
    if (error.reason.includes("maxTotalMergeKeys")) throw pastLimit(limits, "values", { offset });
    const opener = unclosedAt(text, offset);
    if (opener === undefined) throw syntaxProblem(reword(error.reason), offset);
    const message = /["']/.test(text.charAt(opener))
      ? "this quote is not closed; close it, or indent the lines that go on"
      : "this bracket is not closed; close it, or put the value in quotes";
    throw syntaxProblem(message, opener);
  }
}

/** Turns each `<<` that has to wait for an include into a `MERGE_KEY`. Gives the text that the events then refer to. */
function withMergesLeft(events: readonly Event[], text: string): string {
  const offsets = new Set<number>();
  if (text.includes("<<") && /\$file|!include/.test(text)) locateYaml(text, offsets);
  let source = text;
  for (const event of offsets.size > 0 ? events : []) {
    if (event.type !== EVENT_ID.SCALAR || !offsets.has(event.valueStart)) continue;
    const valueStart = source.length;
    source += MERGE_KEY + event.valueStart;
    Object.assign(event, { valueStart, valueEnd: source.length, style: SCALAR_STYLE.SINGLE_QUOTED });
  }
  return source;
}

/** A key copied by `<<` takes the time and memory of several values. */
const MERGE_COST = 5;

const COMPLEX_KEY = 'a key must be text; a value that starts with "{", such as a template\'s {{ x }}, needs quotes';

/** A password that starts with "!" is a tag to YAML, so one is only named if it is made of words and has a value. */
function refuseUnknownTag(event: Event, offset: number, text: string): void {
  const tag = tagOf(event, text);
  const isCore = /^!!(?:str|int|float|bool|null|map|seq|merge)$/.test(tag);
  const isWords = /^!!?[A-Za-z][A-Za-z_:./-]{0,60}(?:64)?$/.test(tag);
  if (tag === INCLUDE_TAG || isCore || !isWords || startOf(event) === -1 || text.includes("%TAG")) return;
  const message = `the tag ${tag} is not known; ${INCLUDE_TAG} is the only one here, and a value that starts with "!" needs quotes`;
  throw syntaxProblem(message, offset);
}

/** The library's messages about tags and aliases quote them, and an unquoted password can look like either. */
function reword(reason: string): string {
  if (/alias/.test(reason))
    return 'unknown or misplaced alias; an anchor holds only in its own file, so read another file\'s value with ${self:key} or $file: { path, pick }; a value that starts with "*" needs quotes';
  if (/\btag\b/.test(reason)) return 'unknown or misplaced tag; a value that starts with "!" needs quotes';
  if (reason === "duplicated mapping key") return DUPLICATE_KEY;
  if (reason.includes("complex keys")) return COMPLEX_KEY;
  return reason;
}

/** Keeps keys as they are written, and refuses what is valid YAML but cannot be what was meant. */
function review(events: Event[], text: string, context: ParseContext): void {
  const pasted = /[\u00a0\u200b\u202f\ufeff“‘]/.test(text);
  /** For each open mapping, whether a key comes next; `undefined` for lists and documents. */
  const open: (boolean | undefined)[] = [];
  let documents = 0;
  for (const event of events) {
    if (event.type === EVENT_ID.POP) {
      open.pop();
      continue;
    }
    const isKey = open[open.length - 1];
    if (isKey !== undefined) open[open.length - 1] = !isKey;
    if (open.length === 1 && startOf(event) !== -1 && ++documents > 1) {
      const message = "a second YAML document starts here; keep one in each file and join them with $file";
      throw syntaxProblem(message, startOf(event));
    }
    if (isKey && (event.type === EVENT_ID.MAPPING || event.type === EVENT_ID.SEQUENCE))
      throw syntaxProblem(COMPLEX_KEY, event.start - Number(text[event.start - 1] === "{"));
    if ("tagStart" in event && event.tagStart !== -1) refuseUnknownTag(event, event.tagStart, text);
    if (event.type === EVENT_ID.MAPPING) open.push(true);
    else if (event.type === EVENT_ID.SEQUENCE || event.type === EVENT_ID.DOCUMENT) open.push(undefined);
    else if (event.type === EVENT_ID.SCALAR && event.style === SCALAR_STYLE.PLAIN) {
      if (pasted) reviewPasted(event, text, isKey === true, context);
      // As if quoted, or the keys `007` and `1.10` would become "7" and "1.1".
      if (isKey && /^(?!<<)[^'\n]+$/.test(text.slice(event.valueStart, event.valueEnd)))
        event.style = SCALAR_STYLE.SINGLE_QUOTED;
    }
  }
}

/** To YAML a no-break space is a letter, so one in the indentation or beside a colon changes the structure. */
function reviewPasted(event: ScalarEvent, text: string, isKey: boolean, context: ParseContext): void {
  const scalar = text.slice(event.valueStart, event.valueEnd);
  const invisible = /(?<=^-?|:|\n *)[\u00a0\u200b\u202f\ufeff]|[\u00a0\u200b\u202f\ufeff](?=#|$)/.exec(scalar);
  if (invisible) {
    throw syntaxProblem(
      "this cannot be told from a space; quote it if it is meant",
      event.valueStart + invisible.index,
    );
  }
  if (!/^(?:“.*”|‘.*’)$/s.test(scalar)) return;
  if (isKey) throw syntaxProblem("this key is not quoted as YAML needs", event.valueStart);
  context.warn(CURLY_QUOTES, event.valueStart);
}
