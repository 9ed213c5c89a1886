import base from "./jest.config.json" with { type: "json" };

/** The files that need no engine. The few tests in them that do are reported as skipped. */
export default {
  ...base,
  globalSetup: undefined,
  testMatch: [
    "**/test/{inputs,structure}/*.test.ts",
    "**/test/{cli/{access,provider-blocks,restore,simulator},constructs/{props,slips,synth},faults/client,plugin/{protocol,values},rules/{ldap-steps,protection}}.test.ts",
  ],
};
