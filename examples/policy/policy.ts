import type { Policy, ViewNamespace } from "cdktf-astra-control";

// Astra stores a group's DN in lower case.
const OWNERS = ["cn=platform,ou=groups,dc=example,dc=com", "owner@example.com"];
const APPROVED_BUCKET = { server: "s3.example.com", bucketName: "astra-backups" };
const HOUR_MS = 3_600_000;

const needsBackups = (it: ViewNamespace): boolean => it.name !== "default" && !it.standby;

export default {
  "LDAP uses LDAPS": ({ ldap }) => ldap.filter((it) => it.enabled && it.secureMode !== "LDAPS"),

  "No certificate expires within 30 days": ({ certificates }) =>
    certificates.filter((it) => it.trusted && it.daysLeft < 30),

  // Anyone who may edit a bucket can rename it, so this goes by where the bucket is.
  "Backups go to the approved bucket": ({ namespaces, buckets }) => {
    const others = buckets.filter(
      (it) => it.server !== APPROVED_BUCKET.server || it.bucketName !== APPROVED_BUCKET.bucketName,
    );
    return namespaces.filter((it) =>
      others.some(({ account, name }) => account === it.account && it.buckets.includes(name)),
    );
  },

  "No local user is an admin": ({ principals }) =>
    principals.filter((it) => it.source === "local" && it.role === "admin"),

  "Exactly these are the owners": ({ principals }) => {
    const owners = principals.filter((it) => it.role === "owner");
    const missing = OWNERS.filter((name) => !owners.some((it) => it.name === name));
    return [
      ...owners.filter((it) => !OWNERS.includes(it.name)),
      ...missing.map((name) => `${name} is no owner`),
    ];
  },

  "No token is older than 90 days": ({ principals }) =>
    principals.flatMap((it) => it.tokens ?? []).filter(({ ageDays }) => ageDays === null || ageDays > 90),

  "Each namespace has a backup that is newer than 26 hours": ({ namespaces }) =>
    namespaces
      .filter(needsBackups)
      .filter(({ lastBackup }) => lastBackup === null || Date.now() - Date.parse(lastBackup) > 26 * HOUR_MS),
} satisfies Policy;
