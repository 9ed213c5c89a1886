// The rows for a created or updated object. An update shows every field that changes. A new object has many more, so
// its row shows those that a gate judges, and the rest go to the appendix.
import { catalog } from "../../../providers/astra/catalog";
import type { FieldChange } from "../account/fields";
import type { Location } from "../terraform/planned-stack";
import { NOT_YET_KNOWN } from "../account/names";
import { line, own, type Line } from "../terminal/line";
import type { Row } from "../terminal/render";
import { describeObject, describePlannedField } from "../account/wording";
import type { OtherChange } from "./analyse";

/** A synthesized stack gives paths from its own folder, `cdktf.out/stacks/NAME`. People know them from the project's. */
export const shortPath = (path: string): string => path.replace(/^(\.\.\/){3}/, "");

export function fromProjectFolder(field: FieldChange, { path }: Pick<Location, "path">): FieldChange {
  const shorten = (key: string, value: unknown): unknown =>
    key === "file" && typeof value === "string" ? shortPath(value) : value;
  return path === null ? field : (JSON.parse(JSON.stringify(field, shorten)) as FieldChange);
}

function isGated({ field }: FieldChange, item: OtherChange): boolean {
  const { kind } = item;
  // A new user's password concerns the gate only if it opens an existing person's account.
  const isCredential = "roleIsCertain" in item;
  const { trust = [], credentials = [] } =
    catalog.find((type) => type.catalog.noun === kind)?.catalog.meanings ?? {};
  return trust.includes(field) || (isCredential && credentials.includes(field));
}

/** Leaves out a value that only repeats the row's own heading, a hash that is not known yet, and an object that comes back under its name. */
const tellingFields = (item: OtherChange): FieldChange[] =>
  item.fields.filter(({ field, was, is, refersTo }) =>
    was !== null
      ? was !== refersTo
      : !(
          [item.name, item.user].includes(is as string) ||
          (field.endsWith("fingerprint") && is === NOT_YET_KNOWN)
        ),
  );

const isProminent = (field: FieldChange, item: OtherChange): boolean =>
  item.action !== "create" || isGated(field, item);

const detailsOf = (fields: readonly FieldChange[], item: OtherChange): Line[] =>
  fields.map((it) => describePlannedField(fromProjectFolder(it, item)));

export function changeRow(item: OtherChange, risk: number, ending: Line = []): Row {
  const fields = tellingFields(item).filter((it) => isProminent(it, item));
  const attributes =
    fields.length === 0 && item.attributes.length > 0 ? line`: ${item.attributes.join(", ")}` : [];
  return {
    line: line`${own(item.action)} ${describeObject(item)}${attributes}${ending}`,
    details: detailsOf(fields, item),
    risk,
  };
}

/** The fields that `changeRow` left out, if there are any. */
export function remainingValuesRow(item: OtherChange, risk: number): Row[] {
  const fields = tellingFields(item).filter((it) => !isProminent(it, item));
  return fields.length > 0 ? [{ line: describeObject(item), details: detailsOf(fields, item), risk }] : [];
}
