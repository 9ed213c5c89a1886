import type { AstraType } from "./core/define/resource";
import { group } from "./identity/group";
import { ldapSetting } from "./identity/ldap/ldap-setting";
import { roleBinding } from "./identity/role-binding/role-binding";
import { token } from "./identity/token/token";
import { user } from "./identity/user/user";
import { bucket } from "./infrastructure/bucket/bucket";
import { certificate } from "./infrastructure/certificate/certificate";
import { cloud } from "./infrastructure/cloud/cloud";
import { cluster } from "./infrastructure/cluster/cluster";
import { managedCluster } from "./infrastructure/cluster/managed-cluster";
import { credential } from "./infrastructure/credential/credential";
import { license } from "./infrastructure/license";
import { setting } from "./infrastructure/setting";
import { app } from "./protection/app/app";
import { executionHook } from "./protection/hook/execution-hook";
import { hookSource } from "./protection/hook/hook-source";
import { replication } from "./protection/replication/replication";
import { schedule } from "./protection/schedule/schedule";

/** Each type stands after those that it refers to. */
export const resources: readonly AstraType[] = [
  credential,
  certificate,
  bucket,
  cloud,
  cluster,
  managedCluster,
  ldapSetting,
  user,
  group,
  roleBinding,
  token,
  license,
  setting,
  hookSource,
  app,
  schedule,
  executionHook,
  replication,
];
