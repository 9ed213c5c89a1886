import base from "./jest.config.json" with { type: "json" };

/**
 * The files that need no engine, less those of the command line and the HTTP client, which take as long as all the
 * rest. The few tests here that need an engine are reported as skipped.
 */
export default {
  ...base,
  globalSetup: undefined,
  maxWorkers: 2,
  testMatch: [
    "**/test/{inputs,structure}/*.test.ts",
    "**/test/{cli/provider-blocks,constructs/{people,props,strict,synth},plugin/{protocol,values},identity/ldap-steps,protection/app-rules}.test.ts",
  ],
};
