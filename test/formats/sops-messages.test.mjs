import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { HAS_SOPS, withKey } from "../support/sops.mjs";

describe.runIf(HAS_SOPS)("SOPS", () => {
  test("a missing key file, no key and a wrong key each have their own message", async () => {
    const app = project();
    const { env, encrypt } = withKey(app);
    encrypt("app.config.yaml", "a: b\n");
    const messageWith = async (more) =>
      (await app.issue({ sops: true, env: { PATH: env.PATH, HOME: app.dir, XDG_CONFIG_HOME: app.dir, ...more } }))
        .message;
    expect(await messageWith({ SOPS_AGE_KEY_FILE: "/gone/key.txt" })).toContain(
      "names /gone/key.txt, which does not exist",
    );
    expect(await messageWith({})).toContain("no key for it was found");
    expect(await messageWith({ SOPS_AGE_KEY: withKey(app).env.SOPS_AGE_KEY })).toContain(
      "the key in SOPS_AGE_KEY is the wrong one",
    );
  });

  test("a value that ends at # in an encrypted .env gets a warning, without the value", async () => {
    const app = project({ "app.config.yaml": "password: x" });
    const { env, encrypt } = withKey(app);
    encrypt(".env", "A=1\nAPP_PASSWORD=PLANTED#PLANTED\n");
    const { config, warnings } = await app.load({ sops: true, dotenv: true, env });
    expect([config, warnings]).toMatchObject([
      { password: "PLANTED" },
      [{ message: expect.stringContaining('APP_PASSWORD ends at "#"'), origin: { line: 2 } }],
    ]);
    expect(JSON.stringify(warnings)).not.toContain("PLANTED");
  });
});
