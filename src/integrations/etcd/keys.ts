import type { SourceEntry } from "../../index.js";
import { type Answer, EtcdError, type Gateway } from "./gateway.js";

const PAGE = 500;

interface Pair {
  readonly key: string;
  readonly value?: string;
}

interface Page {
  readonly kvs?: readonly Pair[];
  readonly more?: boolean;
  readonly count?: string;
}

const encode = (text: string) => Buffer.from(text).toString("base64");

/** The keys under one prefix. */
export class Keys {
  readonly range: { readonly key: string; readonly range_end: string };

  constructor(
    private readonly gateway: Gateway,
    private readonly prefix: string,
  ) {
    // "0" is the character after "/".
    this.range = { key: encode(prefix), range_end: encode(`${prefix.slice(0, -1)}0`) };
  }

  /** All of them, as they were at one revision. */
  async read(signal: AbortSignal | undefined, tries = 3): Promise<{ entries: SourceEntry[]; revision: bigint }> {
    const ask = (more: object) =>
      this.gateway.askAny<Answer & Page>("/v3/kv/range", { ...this.range, limit: PAGE, ...more }, signal);
    let page = await ask({});
    const { revision } = page.header;
    const pairs = [...(page.kvs ?? [])];
    try {
      while (page.more) {
        const next = Buffer.concat([Buffer.from(pairs.at(-1)?.key ?? "", "base64"), Buffer.of(0)]);
        page = await ask({ revision, key: next.toString("base64") });
        pairs.push(...(page.kvs ?? []));
      }
    } catch (error) {
      if (error instanceof EtcdError && /compacted/.test(error.message) && tries > 1)
        return this.read(signal, tries - 1);
      throw error;
    }
    return { entries: pairs.flatMap((pair) => this.#entryOf(pair)), revision: BigInt(revision) };
  }

  /**
   * The cluster's revision, if the keys are as they were at `since`. Only a member that is in touch with a leader
   * can answer.
   */
  async unchanged(endpoint: string, since: bigint, signal: AbortSignal): Promise<bigint | undefined> {
    const ranges = [
      { ...this.range, count_only: true, revision: String(since) },
      { ...this.range, keys_only: true, limit: 1, min_mod_revision: String(since + 1n) },
    ];
    const { header, responses } = await this.gateway.ask<Answer & { responses: { response_range: Page }[] }>(
      endpoint,
      "/v3/kv/txn",
      { success: ranges.map((range) => ({ request_range: range })) },
      signal,
    );
    const [before, now] = responses.map((response) => response.response_range);
    return now?.kvs || now?.count !== before?.count ? undefined : BigInt(header.revision);
  }

  #entryOf(pair: Pair): SourceEntry[] {
    const key = Buffer.from(pair.key, "base64").toString();
    // Some tools mark a folder with such a key.
    if (key.endsWith("/") && !pair.value) return [];
    const path = key.slice(this.prefix.length).split("/").filter(Boolean);
    try {
      const decoder = new TextDecoder("utf-8", { fatal: true });
      decoder.decode(Buffer.from(pair.key, "base64"));
      return [{ path, key, value: decoder.decode(Buffer.from(pair.value ?? "", "base64")) }];
    } catch {
      throw new Error(`the key ${key} or its value is not UTF-8 text`);
    }
  }
}
