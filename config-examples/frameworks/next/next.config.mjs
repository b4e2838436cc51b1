export default {
  output: "standalone",
  experimental: { agentUpgrade: false },
  serverExternalPackages: ["inlay-config"],
  // By name: a pattern such as "shop.config.*" would ship the local overlay, and its secrets.
  outputFileTracingIncludes: { "/**": ["./shop.config.yaml", "./shop.config.production.yaml", "./config/**"] },
};
