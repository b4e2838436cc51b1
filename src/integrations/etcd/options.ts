/** Certificates and keys in PEM: their content, not their paths. */
export interface EtcdTls {
  /** The authority that signed the members' certificates. Default: those that Node trusts. */
  readonly ca?: string | Uint8Array | readonly (string | Uint8Array)[] | undefined;
  /** The client's certificate. */
  readonly cert?: string | Uint8Array | undefined;
  /** The client's private key. */
  readonly key?: string | Uint8Array | undefined;
  /** Unlocks `key`. */
  readonly passphrase?: string | undefined;
  /** The name that the members' certificates must have, if it is not the endpoint's host. */
  readonly servername?: string | undefined;
}

/** Where the cluster is, and which of its keys to read. */
export interface EtcdOptions {
  /** The members' client URLs, such as `"https://etcd-1:2379"`: a list, or text with commas. */
  readonly endpoints: string | readonly string[];
  /** With `"/shop"`, the key `/shop/db/host` sets `db.host`. */
  readonly prefix: string;
  /** The etcd user to log in as. */
  readonly username?: string | undefined;
  /** That user's password. */
  readonly password?: string | undefined;
  /** For `https` endpoints. */
  readonly tls?: EtcdTls | undefined;
  /** The milliseconds that a member has to answer, and the time between checks on a quiet watch. Default: 5000. */
  readonly timeout?: number | undefined;
}

export interface EtcdSettings extends Pick<EtcdOptions, "username" | "password" | "tls"> {
  /** Each without a final slash. */
  readonly endpoints: readonly string[];
  /** Ends in a slash. */
  readonly prefix: string;
  readonly timeout: number;
}

const KNOWN = ["endpoints", "prefix", "username", "password", "tls", "timeout"];

/** No message here quotes a value, since any of them may be a password in the wrong place. */
function insist(holds: unknown, complaint: string): asserts holds {
  if (!holds) throw new TypeError(`etcdSource: ${complaint}`);
}

export function settingsOf(options: EtcdOptions): EtcdSettings {
  insist(typeof options === "object" && options !== null, "expected an object with endpoints and prefix");
  const unknown = Object.keys(options).find((name) => !KNOWN.includes(name));
  insist(unknown === undefined, `unknown option "${unknown}"; the options are ${KNOWN.join(", ")}`);
  const { prefix, username, password, tls, timeout = 5000 } = options;
  const given = typeof options.endpoints === "string" ? options.endpoints.split(",") : options.endpoints;
  insist(Array.isArray(given) && given.length > 0, "endpoints must list at least one URL");
  insist(typeof prefix === "string" && prefix !== "", 'prefix must be text, such as "/shop"');
  insist(
    username === undefined ? password === undefined : typeof username === "string" && typeof password === "string",
    "username and password must both be text, or both be left out",
  );
  insist(typeof timeout === "number" && timeout > 0 && timeout < 2 ** 30, "timeout must be milliseconds above 0");
  insist(tls === undefined || (typeof tls === "object" && tls !== null), "tls must be an object, such as { ca }");
  const endpoints = given.map(endpointOf);
  insist(
    !tls || endpoints.every((url) => url.startsWith("https:")),
    "with tls, every endpoint must start with https://",
  );
  return { endpoints, prefix: prefix.endsWith("/") ? prefix : `${prefix}/`, username, password, tls, timeout };
}

function endpointOf(given: string, index: number): string {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  insist(url && /^https?:$/.test(url.protocol), `endpoints[${index}] must be a URL such as "http://127.0.0.1:2379"`);
  insist(!url.username && !url.password, `endpoints[${index}] holds a login; give it as username and password`);
  return url.origin + url.pathname.replace(/\/$/, "");
}
