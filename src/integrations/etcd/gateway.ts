import { STATUS_CODES } from "node:http";
import { Connections, within } from "./connections.js";
import type { EtcdSettings } from "./options.js";

/** Every answer has this. The gateway writes 64-bit numbers as text, and leaves empty fields out. */
export interface Answer {
  readonly header: { readonly revision: string };
}

/** etcd has answered, and said no. */
export class EtcdError extends Error {
  get isOfToken(): boolean {
    return /invalid auth token|auth store is old|user name is empty/.test(this.message);
  }

  /** Any other member would say the same. */
  get isFinal(): boolean {
    return /authentication failed|permission denied|user name is empty|has been compacted/.test(this.message);
  }
}

/** etcd's JSON gateway: which member to ask, and the login. */
export class Gateway {
  readonly connections: Connections;
  readonly #settings: EtcdSettings;
  /** Random at first, so that many clients spread over the members. */
  #current: number;
  #token: Promise<string | undefined> | undefined;

  constructor(settings: EtcdSettings) {
    this.#settings = settings;
    this.connections = new Connections(settings.tls);
    this.#current = Math.floor(Math.random() * settings.endpoints.length);
  }

  /** The member to ask first. */
  get endpoint(): string {
    return this.#settings.endpoints[this.#current] ?? "";
  }

  prefer(endpoint: string): void {
    this.#current = this.#settings.endpoints.indexOf(endpoint);
  }

  /** Moves on from a member that has failed, unless that has been done. */
  leave(endpoint: string): void {
    if (endpoint === this.endpoint) this.#current = (this.#current + 1) % this.#settings.endpoints.length;
  }

  /** Asks each member in turn, until one answers. */
  async askAny<T extends Answer>(path: string, body: object, signal: AbortSignal | undefined): Promise<T> {
    const failures = new Map<string, string>();
    const { endpoints } = this.#settings;
    for (let again = 2; failures.size < new Set(endpoints).size; ) {
      const endpoint = [this.endpoint, ...endpoints].find((one) => !failures.has(one)) ?? "";
      try {
        return await this.ask<T>(endpoint, path, body, signal);
      } catch (error) {
        if (signal?.aborted || (error instanceof EtcdError && error.isFinal)) throw error;
        const { message, code } = error as NodeJS.ErrnoException;
        if (/leader changed/.test(message) && again-- > 0) continue;
        failures.set(endpoint, message || (code ?? "failed"));
        this.leave(endpoint);
      }
    }
    throw new Error([...new Set(endpoints)].map((endpoint) => `${endpoint}: ${failures.get(endpoint)}`).join("; "));
  }

  /** Asks one member, and logs in again if the token has run out. */
  async ask<T extends Answer>(
    endpoint: string,
    path: string,
    body: object,
    outer: AbortSignal | undefined,
  ): Promise<T> {
    const once = () =>
      within(this.#settings.timeout, outer, async (signal) =>
        this.#call<T>(endpoint + path, body, await this.headers(endpoint), signal),
      );
    const token = this.#token;
    try {
      return await once();
    } catch (error) {
      if (!(error instanceof EtcdError && error.isOfToken) || this.#settings.username === undefined) throw error;
      if (this.#token === token) this.forgetToken();
      return once();
    }
  }

  forgetToken(): void {
    this.#token = undefined;
  }

  /** The token goes without `Bearer`. Requests share one login, since etcd hashes the password for each. */
  async headers(endpoint: string): Promise<Record<string, string>> {
    if (this.#settings.username === undefined) return {};
    this.#token ??= this.#logIn(endpoint);
    const token = await this.#token;
    return token ? { authorization: token } : {};
  }

  async #logIn(endpoint: string): Promise<string | undefined> {
    const { username: name, password, timeout } = this.#settings;
    try {
      const { token } = await within(timeout, undefined, (signal) =>
        this.#call<Answer & { token: string }>(`${endpoint}/v3/auth/authenticate`, { name, password }, {}, signal),
      );
      return token;
    } catch (error) {
      if (error instanceof EtcdError && /not enabled/.test(error.message)) return undefined;
      this.forgetToken();
      throw error;
    }
  }

  async #call<T extends Answer>(
    url: string,
    body: object,
    headers: Record<string, string>,
    signal: AbortSignal,
  ): Promise<T> {
    const response = await this.connections.post(url, body, headers, signal);
    let text = "";
    for await (const chunk of response) text += chunk;
    const answer = jsonIn(text);
    if (response.statusCode === 200 && typeof answer?.header?.revision === "string") return answer as T;
    // A proxy may echo the request, password and all, so only etcd's own words are passed on.
    const said = /^etcdserver: [\w ,:-]+$/.exec(String(answer?.message))?.[0];
    if (said) throw new EtcdError(said);
    if (text.includes("CommonName of client"))
      throw new Error("etcd's gateway refuses a client certificate that has a common name; use one without");
    throw new Error(complaintAbout(response.statusCode ?? 0));
  }
}

function jsonIn(text: string): (Partial<Answer> & { message?: unknown }) | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function complaintAbout(status: number): string {
  const answered = `it answered HTTP ${status} ${STATUS_CODES[status] ?? ""}`.trimEnd();
  if (status >= 500) return `${answered}; check the member's health and log, and any proxy in front of it`;
  if (status === 404)
    return `${answered}; check that this is a client URL, and that etcd runs with --enable-grpc-gateway`;
  return `${answered}, which is not an answer of etcd's JSON gateway; check the URL, and any proxy in front of it`;
}
