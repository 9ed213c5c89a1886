import { Token } from "cdktf";
import type { Construct } from "constructs";
import { quote } from "../../../providers/astra/inputs/input-error";
import { checkConstrainable, checkConstraint, checkRole } from "../../../providers/astra/inputs/roles";
import type { Attributes, Flag } from "../base/attributes";
import { idFor, inherit, type Inherited, type Reference } from "../base/references";
import { AstraResource, type AstraResourceProps } from "../base/resource";
import { fail, requireCompanion, requireOneOf, requireProps, validate } from "../base/validation";
import { Namespace } from "../infrastructure/namespace";
import type { Role } from "./role";

export interface GrantOptions extends Pick<AstraResourceProps, "labels" | "lifecycle" | "dependsOn"> {
  /**
   * Limits a member or viewer to these namespaces. A string is a namespace's name, and `[]` grants nothing.
   * @default the whole account
   */
  readonly namespaces?: readonly (string | Namespace)[];
  /**
   * Constraints in Astra's own grammar, in place of `namespaces`.
   * @default ["*"]
   */
  readonly roleConstraints?: readonly string[];
  /**
   * Destroying a local user's last binding also deletes the user. Deploy this before you remove the binding.
   * @default false, which leaves the user with no access
   */
  readonly deleteUser?: Flag;
}

export interface RoleBindingProps extends AstraResourceProps, GrantOptions {
  /** The role. It changes in place. */
  readonly role: Role;
  /** The user who gets the role. Set this or `group`. @default none */
  readonly user?: Reference;
  /** The group that gets the role. Set this or `user`. @default none */
  readonly group?: Reference;
}

const PROP_NAMES: readonly string[] = [
  ...["role", "user", "group", "namespaces", "roleConstraints", "deleteUser", "labels"],
  ...["provider", "dependsOn", "lifecycle", "forEach", "count", "provisioners", "connection"],
];

/**
 * Gives a user or group a role. `user.grant` and `group.grant` are shorter.
 *
 * @example
 * new RoleBinding(this, "jo-role", {
 *   user: User.fromEmail(this, "jo", "jo@example.com"),
 *   role: Role.MEMBER,
 *   namespaces: ["web", Namespace.byLabel("team", "payments")],
 * });
 */
export class RoleBinding extends AstraResource<RoleBindingProps> {
  static readonly tfResourceType = "astra_role_binding";

  private readonly constraints?: readonly string[];

  constructor(scope: Construct, id: string, props: RoleBindingProps) {
    super(scope, id, RoleBinding.tfResourceType, props);
    requireProps(this, props, ["role"]);
    requireOneOf(this, props, ["user", "group"]);
    validate(this, "role", props.role, checkRole);
    if (props.deleteUser) requireCompanion(this, props, ["deleteUser"], "user");
    if (props.namespaces) requireOneOf(this, props, ["namespaces", "roleConstraints"]);
    // An app may run without type checks, and a limit that is silently ignored grants the whole account.
    const stray = Object.keys(props).find((name) => !PROP_NAMES.includes(name));
    if (stray) fail(this, `${quote(stray)} is not an option. To limit a role, pass { namespaces: [...] }.`);

    const constraints =
      props.namespaces?.map((namespace, index) =>
        (typeof namespace === "string" ? Namespace.byName(namespace) : namespace)._constraint(
          this,
          `namespace${index}`,
        ),
      ) ?? props.roleConstraints;
    this.constraints = constraints;
    if (!constraints || Token.isUnresolved(constraints)) return;
    this.validateUnlessImported(() => {
      constraints.filter((entry) => !Token.isUnresolved(entry)).forEach(checkConstraint);
      checkConstrainable(props.role, constraints);
    });
  }

  protected attributes(): Attributes {
    const { role, user, group, deleteUser } = this.props;
    return {
      role,
      user_id: idFor(this, user),
      group_id: idFor(this, group),
      role_constraints: this.constraints,
      delete_user: deleteUser,
    };
  }
}

/** The id holds no role, so that a new role updates the binding in place. */
const GRANT_ID = "role";

export function grantTo(
  principal: Construct & Inherited & Reference,
  kind: "user" | "group",
  role: Role,
  options: GrantOptions = {},
): RoleBinding {
  if (principal.node.tryFindChild(GRANT_ID)) {
    fail(
      principal,
      `grant was called twice, but a ${kind} has one role. Keep one call, and list every namespace in it.`,
    );
  }
  return new RoleBinding(principal, GRANT_ID, { ...options, ...inherit(principal), role, [kind]: principal });
}
