// What an export writes for a credential, whose contents Astra never reveals.
import type { Fields } from "../../../plugin/values";
import { textOf } from "../../api/ldap-setting";
import { BUCKETS } from "../../api/wire/buckets";
import { isPassword, type Credential } from "../../api/wire/credentials";
import { SETTINGS } from "../../api/wire/settings";
import { CLOUDS } from "../../api/wire/topology";
import type { ExportTools } from "../../core/catalog/entry";
import { PLACEHOLDER_PREFIX } from "../../inputs/checks";
import { quote } from "../../inputs/input-error";

export const BIND_DN_PLACEHOLDER = `${PLACEHOLDER_PREFIX}BIND_DN`;
export const KEY_PLACEHOLDER = `${PLACEHOLDER_PREFIX}KEY`;

/** A generic credential's keys are guessed from what uses it. */
export function placeholderContents(
  item: Credential,
  { inventory, secret, note }: ExportTools,
): Fields | undefined {
  const { id, name, keyType } = item;
  if (isPassword(item)) return undefined;
  if (keyType === "kubeconfig") return { kubeconfig: { source: secret("kubeconfig") } };
  if (keyType === "s3") return { s3: { access_key: secret("access_key"), secret_key: secret("secret_key") } };
  if (keyType !== "generic" && keyType !== "") {
    note(`The credential ${quote(name)} was left out. Its key type ${quote(keyType)} cannot be managed.`);
    return undefined;
  }
  if (inventory.all(SETTINGS).some(({ currentConfig }) => textOf(currentConfig, "credentialId") === id))
    return { ldap_bind: { bind_dn: BIND_DN_PLACEHOLDER, password: secret("password") } };
  const isCloudAccount = [...inventory.all(CLOUDS), ...inventory.all(BUCKETS)].some(
    ({ credentialID }) => credentialID === id,
  );
  return { generic: isCloudAccount ? { base64: secret("account") } : { [KEY_PLACEHOLDER]: secret("value") } };
}
