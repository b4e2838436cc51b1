// A large service's start, in a fresh process: 1,000 keys in JSON, an overlay, and 60 secrets in variables.
import { LARGE_SERVICE } from "./large-service-keys.mjs";

const { sections, secrets } = LARGE_SERVICE;
process.env.NODE_ENV = "production";
for (const { variable } of secrets) process.env[variable] = `secret-of-${variable}`;
const start = performance.now();

const v = await import("valibot");
/** `mark` wraps the schema of each secret. */
function schemaWith(mark) {
  const sectionOf = ([name, values]) => {
    const plain = Object.entries(values).map(([key, value]) => [key, v[typeof value]()]);
    const secret = secrets.filter(({ section }) => section === name).map(({ key }) => [key, mark(v.string())]);
    return [name, v.object(Object.fromEntries([...plain, ...secret]))];
  };
  return v.object(Object.fromEntries(Object.entries(sections).map(sectionOf)));
}

const LOADERS = {
  async inlay() {
    const { loadConfig } = await import("inlay-config");
    const { secret } = await import("inlay-config/schema");
    return (await loadConfig({ name: "app", schema: schemaWith(secret) })).config;
  },
  async "node-config"() {
    const { default: config } = await import("config");
    return v.parse(
      schemaWith((schema) => schema),
      config.util.toObject(),
    );
  },
};

const config = await LOADERS[process.argv[2]]();
console.log(JSON.stringify({ time: performance.now() - start, digest: JSON.stringify(config) }));
