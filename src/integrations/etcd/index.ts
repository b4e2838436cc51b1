import type { Source } from "../../index.js";
import { Gateway } from "./gateway.js";
import { Keys } from "./keys.js";
import { type EtcdOptions, settingsOf } from "./options.js";
import { Watch } from "./watch.js";

export type { EtcdOptions, EtcdTls } from "./options.js";

/** A source that reads the keys under a prefix in etcd, and tells `watchConfig` when they change. */
export function etcdSource(options: EtcdOptions): Source {
  const settings = settingsOf(options);
  const gateway = new Gateway(settings);
  const keys = new Keys(gateway, settings.prefix);
  /** Each watch is told the revision of each read. */
  const watches = new Set<(revision: bigint) => void>();
  let lastRead: bigint | undefined;
  /** A read is under way, or has failed and will be tried again. */
  let isReading = false;

  return {
    name: "etcd",

    async load({ signal }: { readonly signal?: AbortSignal } = {}) {
      isReading = true;
      const { entries, revision } = await gateway.connections.hold(() => keys.read(signal));
      lastRead = revision;
      isReading = false;
      for (const onRead of watches) onRead(revision);
      return entries;
    },

    watch(notify, { persistent } = { persistent: true }) {
      let start = 0n;
      // A change between a read and the start of the watch would be told by neither.
      const onRead = (revision: bigint) => revision < start && notify();
      const watch = new Watch(
        gateway,
        keys,
        { ...settings, persistent },
        {
          onChange: notify,
          onStart(revision) {
            start = revision;
            if (lastRead !== undefined) onRead(lastRead);
          },
          // The reload either fails, which tells `onError`, or keeps the config fresh without a watch.
          onOutage: () => isReading || notify(),
        },
      );
      const stop = new AbortController();
      watches.add(onRead);
      const running = gateway.connections.hold(() => watch.run(stop.signal));
      return async () => {
        watches.delete(onRead);
        stop.abort();
        await running;
      };
    },
  };
}
