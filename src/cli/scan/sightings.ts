import type { SecretSearch, Sighting } from "../../inspection/index.js";

/** Each chunk is searched with the end of the one before, so that no secret is lost at a cut. */
export async function* sightingsIn(chunks: AsyncIterable<string>, search: SecretSearch): AsyncGenerator<Sighting> {
  let text = "";
  let linesBefore = 0;
  let known = new Set<string>();
  const searchText = () => {
    const all = search.find(text).map((one) => ({ ...one, line: one.line + linesBefore }));
    const fresh = all.filter(({ line, key }) => !known.has(`${line}:${key}`));
    const passed = text.slice(0, Math.max(0, text.length - search.reach));
    linesBefore += passed.split("\n").length - 1;
    known = new Set(
      [...known, ...all.map(({ line, key }) => `${line}:${key}`)].filter((id) => Number.parseInt(id, 10) > linesBefore),
    );
    text = text.slice(passed.length);
    return fresh;
  };
  for await (const chunk of chunks) {
    text += chunk;
    // The overlap is searched twice, so it is kept to a small share.
    if (text.length > Math.max(1 << 20, 4 * search.reach)) yield* searchText();
  }
  yield* searchText();
}
