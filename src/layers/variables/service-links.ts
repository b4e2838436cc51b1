import type { Variables } from "./environment.js";

const LINK = /^(tcp|udp|sctp):\/\/\[?(.+?)\]?:(\d+)$/;

/**
 * The variables that Kubernetes has injected for the Services of a namespace. One counts only if its value agrees with
 * the rest of its set, so a `SHOP_PORT=8080` that a pod sets over the injected one is still the pod's own.
 */
export function serviceLinks(variables: Variables): Set<string> {
  const names = Object.keys(variables.values);
  const services = new Map<string, { hosts: Set<string>; ports: Set<string> }>();
  for (const name of names) {
    const [, stem, numbered] = /^(.+?)_PORT(_\d+_(?:TCP|UDP|SCTP))?$/.exec(name) ?? [];
    const [, , host, port] = (stem !== undefined && LINK.exec(variables.get(name) ?? "")) || [];
    if (stem === undefined || host === undefined || port === undefined) continue;
    if (!numbered && variables.get(`${stem}_SERVICE_HOST`) !== host) continue;
    const service = services.get(stem) ?? { hosts: new Set(), ports: new Set() };
    services.set(stem, { hosts: service.hosts.add(host), ports: service.ports.add(port) });
  }
  if (services.size === 0) return new Set();

  return new Set(
    names.filter((name) => {
      const value = variables.get(name) ?? "";
      // A Service's own name may have "service" or "port" in it.
      return [...name.matchAll(/_(?=SERVICE_|PORT)/g)].some(({ index }) => {
        const service = services.get(name.slice(0, index));
        const rest = name.slice(index + 1);
        if (!service) return false;
        if (/^(?:SERVICE_HOST|PORT_\d+_[A-Z]+_ADDR)$/.test(rest)) return service.hosts.has(value);
        if (/^(?:SERVICE_PORT(?:_.+)?|PORT_\d+_[A-Z]+_PORT)$/.test(rest)) return service.ports.has(value);
        if (/^PORT_\d+_[A-Z]+_PROTO$/.test(rest)) return /^(?:tcp|udp|sctp)$/.test(value);
        return /^PORT(?:_\d+_[A-Z]+)?$/.test(rest) && service.hosts.has(LINK.exec(value)?.[2] ?? "");
      });
    }),
  );
}
