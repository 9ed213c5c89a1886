import fc from "fast-check";
import { holds, UNCONFIGURED } from "../../providers/astra/api/ldap-setting";
import { ldapSteps } from "../../providers/astra/identity/ldap/steps";

const config = fc
  .record({
    connectionHost: fc.constantFrom("", "a.example.com", "A.Example.com", "b.example.com"),
    isEnabled: fc.constantFrom("true", "false"),
    port: fc.constantFrom(636, 3269),
  })
  .map((it) => ({ ...UNCONFIGURED, ...it, isEnabled: it.connectionHost ? it.isEnabled : "false" }));

const live = fc.record({
  state: fc.constantFrom("valid", "error"),
  currentConfig: config,
  desiredConfig: fc.option(config, { nil: undefined }),
});

const host = (it: any) => it.connectionHost.toLowerCase();

test("from any live state, the steps reach the target, never leave a host while enabled, and reset only with permission", () => {
  fc.assert(
    fc.property(live, config, fc.boolean(), (from, wanted, mayReset) => {
      const mustReset = host(from.currentConfig) !== "" && host(from.currentConfig) !== host(wanted);
      if (mustReset && !mayReset)
        return void expect(() => ldapSteps(from, wanted, false)).toThrow("needs a reset");

      const steps = ldapSteps(from, wanted, mayReset);
      let current: any = from.currentConfig;
      let resets = 0;
      for (const { config: next } of steps) {
        if (host(current) !== "" && host(next) !== host(current)) {
          expect([current.isEnabled, host(next), next.isEnabled]).toEqual(["false", "", "false"]);
          resets++;
        }
        current = next;
        // A run that is cut off here finishes on the next try.
        expect(ldapSteps({ state: "valid", currentConfig: current }, wanted, mayReset)).toEqual(
          steps.slice(steps.findIndex((it) => it.config === next) + 1),
        );
      }
      expect(resets).toBe(Number(mustReset));
      expect(host(wanted) === "" ? host(current) === "" : holds(current, wanted)).toBe(true);
      if (from.state === "error") expect(steps).not.toEqual([]);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
