import { app } from "./app";
import { bucket } from "./bucket";
import { certificate } from "./certificate";
import { cloud } from "./cloud";
import { cluster } from "./cluster";
import { credential } from "./credential";
import type { AstraType } from "./define";
import { executionHook } from "./execution-hook";
import { group } from "./group";
import { hookSource } from "./hook-source";
import { ldapSetting } from "./ldap-setting";
import { license } from "./license";
import { managedCluster } from "./managed-cluster";
import { roleBinding } from "./role-binding";
import { schedule } from "./schedule";
import { setting } from "./setting";
import { token } from "./token";
import { user } from "./user";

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
];
