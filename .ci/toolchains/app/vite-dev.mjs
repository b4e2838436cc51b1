const { createServer } = await import(process.argv[2]);
const server = await createServer({
  logLevel: "error",
  server: { middlewareMode: true, ws: false },
  ssr: { noExternal: true },
});
console.log(await (await server.ssrLoadModule("/program.mjs")).program());
await server.close();
