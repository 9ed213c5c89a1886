import type { Resource } from "../session";
import { bucket } from "./bucket";
import { certificate } from "./certificate";
import { cloud } from "./cloud";
import { cluster } from "./cluster";
import { credential } from "./credential";
import { group } from "./group";
import { ldapSetting } from "./ldap-setting";
import { managedCluster } from "./managed-cluster";
import { roleBinding } from "./role-binding";
import { token } from "./token";
import { user } from "./user";

export const resources: readonly Resource[] = [
  bucket,
  certificate,
  cloud,
  cluster,
  credential,
  group,
  ldapSetting,
  managedCluster,
  roleBinding,
  token,
  user,
];
