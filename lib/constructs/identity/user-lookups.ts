import type { Construct } from "constructs";
import type { Flag } from "../base/attributes";
import { AstraList, lookupOf, type LookupProps } from "../base/data-source";
import type { Role } from "./role";
import { grantTo, type GrantOptions, type RoleBinding } from "./role-binding";

const FIELDS = {
  email: "string",
  firstName: "string",
  lastName: "string",
  authProvider: "string",
  authId: "string",
  enabled: "boolean",
  labels: "map",
} as const;

export interface DataAstraUsersProps extends LookupProps {
  /** The email, in any case. @default any */
  readonly email?: string;
  /** Who checks the login. @default any */
  readonly authProvider?: "local" | "ldap" | "cloud-central";
  /** Whether the user can log in. @default any */
  readonly enabled?: Flag;
}

/**
 * The account's users.
 *
 * @example
 * const found = new DataAstraUsers(this, "found", { authProvider: "ldap" });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraUsers extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_users";

  constructor(scope: Construct, id: string, props: DataAstraUsersProps = {}) {
    super(scope, id, { type: DataAstraUsers.tfResourceType, fields: FIELDS }, props, [
      "email",
      "auth_provider",
      "enabled",
    ]);
  }
}

export interface DataAstraUserProps extends LookupProps {
  /** The email, in any case. */
  readonly email: string;
}

/**
 * One user, by email. `User.fromEmail` is shorter.
 *
 * @example
 * const found = new DataAstraUser(this, "found", { email: "jo@example.com" });
 * new TerraformOutput(this, "id", { value: found.id });
 */
export class DataAstraUser extends lookupOf("astra_user", FIELDS) {
  constructor(scope: Construct, id: string, props: DataAstraUserProps) {
    super(scope, id, props, ["email"]);
  }

  /** Gives the user a role. This stack owns the binding, but not the user. */
  grant(role: Role, ...options: [options?: GrantOptions]): RoleBinding {
    return grantTo(this, "user", role, options);
  }
}
