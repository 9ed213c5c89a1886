// The attributes of astra_role_binding.
import {
  bool,
  computed,
  list,
  defaulted,
  optional,
  required,
  set,
  string,
  type Values,
} from "../../../plugin/schema";
import { common, idTraits } from "../../core/attributes";
import { EVERYTHING, ROLES } from "../../inputs/roles";

const principal = { ...idTraits, forcesReplacement: true } as const;

export const schema = {
  ...common,
  role: required(string, "The role. It changes in place.", { oneOf: ROLES }),
  user_id: optional(string, "The user who gets the role. Set this or `group_id`.", principal),
  group_id: optional(string, "The group that gets the role. Set this or `user_id`.", principal),
  role_constraints: defaulted(
    set(string),
    [EVERYTHING],
    'What a member or viewer can reach: `"*"`, `"namespaces:id=\'UUID\'.*"` or `"namespaces:kubernetesLabels=\'key=value\'.*"`. `[]` grants nothing.',
  ),
  delete_user: defaulted(
    bool,
    false,
    "Removing a local user's last binding also deletes the user. Apply this before you remove the binding. If Terraform replaces the binding, the user is kept.",
  ),
  // Terraform shows an attribute called `name` in every plan of its resource, even if it does not change.
  name: computed(string, "The email of the user, or the DN of the group, that has the role."),
  scope: computed(list(string), "What the role reaches, in words, such as `production/web` or `everything`."),
  claim: computed(
    string,
    "Set if this took over a parked binding, to tell it from earlier holders of the id.",
  ),
};

export type BindingSchema = typeof schema;
export type BindingValues = Values<BindingSchema>;
