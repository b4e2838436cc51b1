import * as http from "node:http";
import * as https from "node:https";
import type { EtcdTls } from "./options.js";

/** The sockets of one source. They are kept between requests while anything holds them, and closed after that. */
export class Connections {
  readonly #plain = new http.Agent({ keepAlive: true });
  readonly #secure: https.Agent;
  #holders = 0;

  constructor(tls: EtcdTls | undefined) {
    // The cast only says that Node takes any Uint8Array, and `undefined`, where its types do not.
    this.#secure = new https.Agent({ ...(tls as https.AgentOptions), keepAlive: true });
  }

  async hold<T>(work: () => Promise<T>): Promise<T> {
    this.#holders++;
    try {
      return await work();
    } finally {
      if (--this.#holders === 0) for (const agent of [this.#plain, this.#secure]) agent.destroy();
    }
  }

  /** `fetch` is of no use here: it ends a quiet watch after five minutes, and takes no client certificate. */
  post(url: string, body: object, headers: Record<string, string>, signal: AbortSignal): Promise<http.IncomingMessage> {
    const [client, agent] = url.startsWith("https:") ? [https, this.#secure] : [http, this.#plain];
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      let isAnswered = false;
      const options = { method: "POST", agent, headers: { "content-type": "application/json", ...headers } };
      const request = client.request(url, options, (response) => {
        isAnswered = true;
        resolve(response.setEncoding("utf8"));
      });
      const abort = () => request.destroy(signal.reason);
      signal.addEventListener("abort", abort);
      request.on("close", () => signal.removeEventListener("abort", abort));
      request.on("error", (error: NodeJS.ErrnoException) => {
        // The other end may have closed a kept socket just as it was used again.
        const isStale = !isAnswered && request.reusedSocket && error.code === "ECONNRESET" && this.#holders > 0;
        if (isStale) resolve(this.post(url, body, headers, signal));
        else reject(error);
      });
      request.end(JSON.stringify(body));
    });
  }
}

/** Nobody gets to see this one, and an error for each request would cost a stack trace. */
const OVER = new Error("the request is over");

/** Runs `work` with a signal that is aborted when `outer` is, when the time is up, or when the work is over. */
export async function within<T>(
  timeout: number,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal, stopClock: () => void) => Promise<T>,
): Promise<T> {
  outer?.throwIfAborted();
  const inner = new AbortController();
  const abort = () => inner.abort(outer?.reason);
  outer?.addEventListener("abort", abort);
  const timer = setTimeout(() => inner.abort(new Error(`no answer within ${timeout} ms`)), timeout);
  const aborted = new Promise<never>((_, reject) => {
    inner.signal.addEventListener("abort", () => reject(inner.signal.reason));
  });
  try {
    return await Promise.race([aborted, work(inner.signal, () => clearTimeout(timer))]);
  } finally {
    clearTimeout(timer);
    outer?.removeEventListener("abort", abort);
    inner.abort(OVER);
  }
}
