import { Token } from "cdktf";
import type { Construct } from "constructs";
import { quote } from "../../../providers/astra/inputs/input-error";
import { checkConstrainable, checkConstraint, checkRole } from "../../../providers/astra/inputs/roles";
import { suggestion } from "../../../providers/astra/inputs/suggestion";
import type { Attributes, Flag } from "../base/attributes";
import { flag, propType, listOf, reference, requireObject, text, type PropTypes } from "../base/props";
import { idFor, inherit, type Inherited, type IGroup, type IUser, type Reference } from "../base/references";
import { AstraResource, RESOURCE_PROP_TYPES, type AstraResourceProps } from "../base/resource";
import { warnOrFail } from "../base/strict";
import { fail, requireCompanion, requireOneOf, validate } from "../base/validation";
import { Namespace } from "../infrastructure/namespace";
import { Role } from "./role";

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
   * Removing a local user's last binding also deletes the user. Deploy this before you remove the binding.
   * If Terraform replaces the binding, the user is kept.
   * @default false, which leaves the user without a role, but able to log in
   */
  readonly deleteUser?: Flag;
}

export interface RoleBindingProps extends AstraResourceProps, GrantOptions {
  /** The role. It changes in place. */
  readonly role: Role;
  /** The user who gets the role. Set this or `group`. @default none */
  readonly user?: IUser;
  /** The group that gets the role. Set this or `user`. @default none */
  readonly group?: IGroup;
}

const LIMITS = ["namespaces", "roleConstraints"] as const;

const PROP_TYPES: PropTypes<RoleBindingProps> = {
  ...RESOURCE_PROP_TYPES,
  role: text,
  user: reference("user"),
  group: reference("group"),
  deleteUser: flag,
  namespaces: listOf(
    propType("a name or a Namespace", (it) => typeof it === "string" || "_constraint" in Object(it)),
  ),
  roleConstraints: listOf(text),
};

/** Always an error, since a limit that is ignored grants the whole account. */
function requireKnownOptions(where: string, props: RoleBindingProps): void {
  requireObject(where, "props", props);
  const stray = Object.keys(props).find((name) => !Object.hasOwn(PROP_TYPES, name));
  if (stray) {
    const hint = /^\d+$/.test(stray) ? "" : ` ${suggestion(stray, Object.keys(PROP_TYPES))}`;
    fail(where, `${quote(stray)} is not an option.${hint} To limit a role, pass { namespaces: [...] }.`);
  }
  if ((props.role as Role | undefined) === undefined)
    fail(where, `role is required, but is undefined. Use one of: Role.${Object.keys(Role).join(", Role.")}.`);
}

function reportUnsetLimit(where: Construct, name: string, role: Role): void {
  if (role === Role.ADMIN || role === Role.OWNER) return;
  warnOrFail(
    where,
    `${name} is undefined, which grants the whole account. If that is meant, leave it out, or pass { roleConstraints: ["*"] }.`,
  );
}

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
  readonly _astraType = RoleBinding.tfResourceType;

  private readonly constraints?: readonly string[];

  constructor(scope: Construct, id: string, props: RoleBindingProps) {
    requireKnownOptions(`${scope.node.path}/${id}`, props);
    super(scope, id, RoleBinding.tfResourceType, props, PROP_TYPES);
    requireOneOf(this, props, ["user", "group"]);
    validate(this, "role", props.role, checkRole);
    if (props.deleteUser) requireCompanion(this, props, ["deleteUser"], "user");
    if (props.namespaces) requireOneOf(this, props, ["namespaces", "roleConstraints"]);
    const unset = LIMITS.find((name) => name in props);
    if (unset && !LIMITS.some((name) => props[name])) reportUnsetLimit(this, unset, props.role);

    if (props.namespaces && Token.isUnresolved(props.namespaces))
      fail(
        this,
        "namespaces must be a list that is known at synth. For a Terraform list, use roleConstraints.",
      );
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

  /** The email of the user, or the DN of the group, that has the role. */
  get name(): string {
    return this.getStringAttribute("name");
  }

  /** What the role reaches, in words, such as `production/web`. */
  get scope(): string[] {
    return this.getListAttribute("scope");
  }

  protected override attributes(): Attributes {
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
  options: readonly [GrantOptions?],
): RoleBinding {
  if (principal.node.tryFindChild(GRANT_ID)) {
    fail(
      principal,
      `grant was called twice, but a ${kind} has one role. Keep one call, and list every namespace in it.`,
    );
  }
  if (options.length > 0 && !options[0]) reportUnsetLimit(principal, "grant's second argument", role);
  return new RoleBinding(principal, GRANT_ID, {
    ...options[0],
    ...inherit(principal),
    role,
    [kind]: principal,
  });
}
