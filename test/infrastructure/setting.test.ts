import { describeLifecycle } from "../support/lifecycle";
import { Workspace } from "../support/workspace";

const name = "astra.account.smtp";
const SMTP = { relayServer: "mail.example.com", port: 587, isEnabled: "true" };
const sorted = (config: object) => JSON.stringify(Object.fromEntries(Object.entries(config).sort()));
const CHANGED = { ...SMTP, port: 25 };
const OUTSIDE = { ...SMTP, port: 26 };

describeLifecycle({
  type: "astra_setting",
  kind: "otherSetting",
  initial: { name, config: JSON.stringify(SMTP, null, 2) },
  created: { ...SMTP, state: "valid" },
  steps: [{ set: { name, config: sorted(CHANGED), timeouts: undefined }, server: { port: 25 } }],
  outside: { change: (astra) => astra.editSmtp(OUTSIDE), attribute: "config", becomes: sorted(OUTSIDE) },
  deleteOutside: (astra) => astra.editSmtp({ ...CHANGED, credential: "" }),
  importKey: name,
  checkDestroyed: (astra) => expect(astra.one("otherSetting").currentConfig).toEqual(CHANGED),
});

test("a plan refuses what the server's schema does, an unknown name, and LDAP under any name", async () => {
  const workspace = await Workspace.create();
  const config = JSON.stringify({ relayserver: "a", port: "587", isEnabled: true });
  const { code, text } = await workspace.tryApply({
    "astra_setting.unfit": { name, config },
    "astra_setting.typo": { name: "astra.account.smpt", config },
    "astra_setting.ldap": { name: workspace.astra.ldap.id, config },
  });
  expect([code, workspace.astra.takeWrites()]).toEqual([1, []]);
  for (const message of [
    /required property "relayServer".*port: .*"integer".*Its keys are relayServer/,
    "No such setting",
    "Use astra_ldap_setting",
  ])
    expect(text).toMatch(message);
});
