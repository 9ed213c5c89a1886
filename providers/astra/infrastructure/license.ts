import { createHash } from "node:crypto";
import type { Proposal } from "../../plugin/definitions";
import { Refusal } from "../../plugin/diagnostics";
import { conceal } from "../../plugin/log";
import { bool, computed, inferred, string, type Values } from "../../plugin/schema";
import { ifKnown, UNKNOWN } from "../../plugin/values";
import { LICENSES, type License } from "../api/wire/licenses";
import { common, orNull } from "../core/attributes";
import type { Inventory } from "../core/catalog/inventory";
import { astraResource } from "../core/define/resource";
import {
  checkSecret,
  IMPORTED,
  isAtHand,
  isImported,
  planSecrets,
  readSecretBytes,
  requireSecrets,
  secret,
  SEND_ADVICE,
  unlessAbsent,
  type Secret,
} from "../core/secret";
import type { Context } from "../core/session";
import { Store } from "../core/store/store";
import { expiryProblem, hasExpired, warnOfExpiry } from "../core/expiry";

const followsFile = { changesWith: ["fingerprint"] };

const schema = {
  ...common,
  source: inferred(
    secret,
    "**Required.** The licence file, whose exact bytes are sent. An edit of the file is sent even under `ignore_changes`.",
    {
      check: checkSecret,
      mayBeBlank: true,
    },
  ),
  fingerprint: computed(
    string,
    "SHA-256 of the file that Astra holds. When the source no longer matches, it is sent again.",
  ),
  product: computed(string, "What it is for.", followsFile),
  serial_number: computed(string, "The product's serial number.", followsFile),
  capacity: computed(string, "The CPU units that it covers.", followsFile),
  evaluation: computed(bool, "Whether it is an evaluation licence.", followsFile),
  expires_at: computed(string, "When it expires, in ISO 8601. Backups and restores stop then.", followsFile),
};

const fingerprintOf = (bytes: Buffer): string => createHash("sha256").update(bytes).digest("hex");

const readLicense = (source: Secret): Buffer => readSecretBytes(source, "the licence");

const store = new Store({
  type: "astra_license",
  schema,
  kind: LICENSES,
  identify: ({ evaluation }) => (evaluation === true ? undefined : "paid"),
  key: { field: "productSN" },
  name: (it) => it.serial_number ?? "file",
  toState: (item: License): Partial<Values<typeof schema>> => ({
    ...(item.licenseText && { fingerprint: fingerprintOf(Buffer.from(item.licenseText, "base64")) }),
    product: item.product,
    serial_number: item.productSN,
    capacity: item.capacity,
    evaluation: item.isEvaluation,
    expires_at: orNull(item.validUntilTimestamp),
  }),
});

const paidIn = (inventory: Inventory): License[] => inventory.all(LICENSES).filter((it) => !it.isEvaluation);

/** The licences that backups rely on. One valid licence is enough, and the evaluation licence counts only without a paid one. */
export function licensesInForce(inventory: Inventory): readonly License[] {
  const paid = paidIn(inventory);
  const candidates = paid.length > 0 ? paid : inventory.all(LICENSES);
  const valid = candidates.filter((it) => !hasExpired(it.validUntilTimestamp));
  return valid.length > 0 ? valid : candidates;
}

const RENEWAL =
  "Backups and restores stop without a valid licence. Put the renewed file in place of the old one, and apply.";

async function planFingerprint(
  { config, planned, changes }: Proposal<typeof schema>,
  context: Context,
): Promise<void> {
  const source = ifKnown(planned.source) && ifKnown(config.source);
  if (source && changes("source"))
    await requireSecrets(["source"], context, () => readLicense(source), source);
  // The fingerprint is planned as a known value, so that Terraform stops an apply that lacks the file which the plan
  // saw.
  if (changes("source") || !source) planned.fingerprint = UNKNOWN;
  else
    planned.fingerprint =
      (await unlessAbsent(context, () => fingerprintOf(readLicense(source)))) ?? planned.fingerprint;
}

/** If the source differs from the imported licence, says which of the two Astra will have. */
function compareWithImported(
  prior: Values<typeof schema>,
  { config, planned }: Proposal<typeof schema>,
  { session, warn }: Context,
): void {
  const source = !isImported(config.source) && ifKnown(config.source);
  if (!source || session.hasWritten || !isAtHand(source)) return;
  if (fingerprintOf(readLicense(source)) === prior.fingerprint) return;
  const name = store.nameOf(prior);
  if (isImported(planned.source))
    warn(
      "The licence file is not sent",
      `The licence ${name} was imported, and your file is not the one that Astra shows.\n\n${SEND_ADVICE}`,
    );
  else
    warn(
      `The licence ${name} will be replaced`,
      "It was imported, and your file is not the one that Astra shows. This plan sends your file, because its secret has a version.",
    );
}

export const license = astraResource({
  ...store.plainResource,
  description:
    "A licence for Astra Control Center. Destroying it brings back the built-in evaluation licence, which may have expired.",
  example: `resource "astra_license" "example" {
  source = { file = "astra.nlf" }
}`,
  importKey: { description: "its id or serial number", example: "320000123" },

  catalog: store.catalogEntry({
    namedBy: ["serial_number"],
    optional: true,
    astrasOwn: (item) => item.isEvaluation,
    meanings: { neutral: ["source"] },
    watched: ["fingerprint"],
    unmanaged: "warning",
    problemOf: (it, inventory) =>
      hasExpired(it.expires_at) && !(it.evaluation && inventory && paidIn(inventory).length > 0)
        ? expiryProblem(it)
        : undefined,
    noticeOf: (it) => (hasExpired(it.expires_at) ? undefined : expiryProblem(it)),
    // Astra refuses a licence that has expired, so a new one is valid.
    afterWrite: (it) => ({ isEvaluation: it.evaluation ?? false, validUntilTimestamp: it.expires_at ?? "" }),
    export: {
      label: () => "main",
      values: (_, { secret: placeholder }) => ({ source: placeholder("license") }),
    },
  }),

  validate({ source }) {
    if (source === null) throw new Refusal("Missing value", "source is required. Set its file or env.");
  },

  async plan(proposal, context) {
    const { prior, planned } = proposal;
    planSecrets(proposal, ["source"]);
    if (prior && isImported(prior.source)) compareWithImported(prior, proposal, context);
    if (!isImported(planned.source)) await planFingerprint(proposal, context);
    if (prior && planned.fingerprint === prior.fingerprint)
      warnOfExpiry(`licence ${store.nameOf(prior)}`, prior.expires_at, RENEWAL, context);
  },

  planDelete({ prior, successor }, { session, warn }) {
    if (successor || session.hasWritten) return;
    warn(
      `The licence ${prior.serial_number ?? ""} will be removed`,
      "Without another, Astra returns to its evaluation licence. If that has expired, backups and restores stop.",
    );
  },

  create(planned, context) {
    const licenseText = planned.source && readLicense(planned.source).toString("base64");
    return store.create(planned, context, {
      licenseText,
      allocation: context.session.api.connection.accountId,
    });
  },

  update(planned, prior, context) {
    const bytes =
      planned.source && planned.fingerprint !== prior.fingerprint ? readLicense(planned.source) : undefined;
    return store.update(planned, prior, context, {
      always: bytes !== undefined,
      body(_, live) {
        conceal(live.licenseText);
        const licenseText = bytes?.toString("base64") ?? live.licenseText;
        return { licenseText, allocation: context.session.api.connection.accountId };
      },
    });
  },

  import: async (key, context) => ({ ...(await store.import(key, context)), source: IMPORTED }),
});
