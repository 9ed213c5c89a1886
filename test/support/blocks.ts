import { ref, type Blocks } from "./workspace";

export const ENGINEERING = "CN=Engineering,OU=groups,DC=example,DC=com";

export const bind = {
  name: "bind",
  ldap_bind: { bind_dn: "svc@example.com", password: { env: "LDAP_PASSWORD" } },
};

export const ldap = {
  connection_host: "ad.example.com",
  credential_id: ref("astra_credential.bind.id"),
  secure_mode: "LDAP",
  user_base_dn: "OU=users,DC=example,DC=com",
  group_base_dn: "OU=groups,DC=example,DC=com",
};

export const ldapOnly = (setting = {}): Blocks => ({
  "astra_credential.bind": bind,
  "astra_ldap_setting.main": { ...ldap, ...setting },
});

/** LDAP with a user and a group that follow it. */
export const directory = (setting = {}): Blocks => ({
  ...ldapOnly(setting),
  "astra_user.auditor": {
    email: "auditor@example.com",
    auth_provider: "ldap",
    ldap_setting_id: ref("astra_ldap_setting.main.id"),
  },
  "astra_role_binding.auditor": { user_id: ref("astra_user.auditor.id"), role: "viewer" },
  "astra_group.eng": { auth_id: ENGINEERING, ldap_setting_id: ref("astra_ldap_setting.main.id") },
  "astra_role_binding.eng": { group_id: ref("astra_group.eng.id"), role: "member" },
});

export const localUser = (name: string, role: string, user = {}, binding = {}): Blocks => ({
  [`astra_user.${name}`]: { email: `${name}@example.com`, ...user },
  [`astra_role_binding.${name}`]: { user_id: ref(`astra_user.${name}.id`), role, ...binding },
});

/** The LDAP writes among `writes`, in words. */
export const ldapSteps = (writes: any[]) =>
  writes
    .filter(({ path }) => path.includes("settings"))
    .map(({ body: { desiredConfig: config } }) =>
      config.connectionHost === ""
        ? "reset"
        : `${config.isEnabled === "true" ? "enable" : "disable"} ${config.connectionHost}`,
    );

export const SMTP = { relayServer: "mail.example.com", port: 587, isEnabled: "true" };

/** An app with a schedule and a hook. */
export const protectedApp = (cluster_id: string, app = {}, schedule = {}): Blocks => ({
  "astra_app.shop": { name: "shop", cluster_id, namespaces: [{ name: "web" }], ...app },
  "astra_schedule.daily": {
    app_id: ref("astra_app.shop.id"),
    granularity: "daily",
    hour: 2,
    snapshot_retention: 7,
    backup_retention: 7,
    ...schedule,
  },
  "astra_hook_source.freeze": { name: "freeze", source: "sync\n" },
  "astra_execution_hook.freeze": {
    name: "freeze",
    action: "snapshot",
    stage: "pre",
    app_id: ref("astra_app.shop.id"),
    hook_source_id: ref("astra_hook_source.freeze.id"),
  },
});

export const licenseAndMail = (license = {}, smtp = {}): Blocks => ({
  "astra_license.main": { source: { env: "OTHER_PASSWORD" }, ...license },
  "astra_setting.smtp": { name: "astra.account.smtp", config: JSON.stringify({ ...SMTP, ...smtp }) },
});
