export default ({ profile, env, context }) => ({ profile, region: env.REGION, context });
