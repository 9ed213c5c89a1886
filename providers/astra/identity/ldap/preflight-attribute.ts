import { object, optional, required, string, type Values } from "../../../plugin/schema";
import { parseDuration } from "../../../plugin/timeouts";
import { checkSecret, secret } from "../../core/secret";
import { checkBindName, checkLength } from "../../inputs/checks";
import { parseCertificates, summaryOf } from "../../inputs/pem";

export const DEFAULT_PREFLIGHT_TIMEOUT = "1m";

const schema = {
  bind_dn: required(string, "A DN or `user@domain`: the one in Astra's bind credential.", {
    check: (name) => [checkLength(1, 2048), checkBindName].forEach((check) => check(name)),
  }),
  password: required(secret, "The bind password.", { check: checkSecret }),
  ca_pem: optional(string, "The CAs to verify LDAPS with. The default is those that Astra trusts now.", {
    check: parseCertificates,
  }),
  timeout: optional(
    string,
    `The longest that the check may take. The default is \`${DEFAULT_PREFLIGHT_TIMEOUT}\`.`,
    {
      check: parseDuration,
    },
  ),
};

export type Preflight = Values<typeof schema>;

export const preflight = optional(
  object(schema),
  "Makes a plan that changes how Astra reaches or searches the directory try it first, from this machine. A plan that has the password also looks up each LDAP user and group that it adds.",
);

export const describePreflight = ({ bind_dn: dn, ca_pem: pem }: Preflight): string =>
  `bind as ${dn}${pem ? `, trusting ${summaryOf(pem)}` : ""}`;
