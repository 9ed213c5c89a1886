import type { Construct } from "constructs";
import { AstraList, type LookupProps } from "../base/data-source";
import type { IGroup, IUser } from "../base/references";
import type { Role } from "./role";

const FIELDS = { role: "string", userId: "string", groupId: "string", roleConstraints: "list" } as const;

export interface DataAstraRoleBindingsProps extends LookupProps {
  /** The role. @default any */
  readonly role?: Role;
  /** The user who has it. @default any */
  readonly user?: IUser;
  /** The group that has it. @default any */
  readonly group?: IGroup;
}

/**
 * Who has which role.
 *
 * @example
 * const found = new DataAstraRoleBindings(this, "found", { role: Role.OWNER });
 * new TerraformOutput(this, "ids", { value: found.ids });
 */
export class DataAstraRoleBindings extends AstraList<typeof FIELDS> {
  static readonly tfResourceType = "astra_role_bindings";

  constructor(scope: Construct, id: string, props: DataAstraRoleBindingsProps = {}) {
    super(scope, id, { type: DataAstraRoleBindings.tfResourceType, fields: FIELDS }, props, [
      "role",
      "user_id",
      "group_id",
    ]);
  }
}
