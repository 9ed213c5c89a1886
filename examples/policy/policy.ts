import type { Policy } from "cdktf-astra-control";

// Astra stores a group's DN in lower case.
const MAY_ADMINISTER = ["cn=platform,ou=groups,dc=example,dc=com", "owner@example.com"];
const LOCAL_USERS = ["owner@example.com", "jo@example.com"];

export default {
  "Only the platform group and the owner are admins": ({ principals }) =>
    principals
      .filter((it) => (it.role === "admin" || it.role === "owner") && !MAY_ADMINISTER.includes(it.name))
      .map((it) => it.name),

  "Only the named few are local users": ({ principals }) =>
    principals.filter((it) => it.source === "local" && !LOCAL_USERS.includes(it.name)).map((it) => it.name),

  "Production keeps 7 backups of each whole namespace": ({ namespaces }) =>
    namespaces
      .filter((it) => it.cluster === "production" && it.name !== "default" && !it.standby)
      .filter((it) => it.backups < 7 || it.findings.includes("partly-selected"))
      .map((it) => it.name),
} satisfies Policy;
