export default {
  output: "standalone",
  experimental: { agentUpgrade: false },
  serverExternalPackages: ["inlay-config"],
  outputFileTracingIncludes: { "/**": ["./shop.config.*", "./config/**"] },
  outputFileTracingExcludes: { "/**": ["./*.local.*"] },
};
