// Imports many constructs from one file, so that the code itself holds no ids.
import { existsSync } from "node:fs";
import { TerraformResource } from "cdktf";
import type { Construct, IConstruct } from "constructs";
import { readTextFile } from "../../providers/astra/inputs/files";
import { quote } from "../../providers/astra/inputs/input-error";
import { parseYaml } from "../../providers/astra/inputs/yaml";
import { isMapping } from "../../providers/astra/inputs/yaml-values";
import { constructIdFor } from "./base/reserved-ids";
import { checked, fail } from "./base/validation";

/**
 * Calls `importFrom` for each entry of a YAML or JSON file that maps construct paths below `scope`, such as `jo/role`, to
 * ids. Call it after the constructs are declared. Once the file is deleted, it does nothing.
 */
export const importIds = (scope: Construct, path: string): void => {
  if (!existsSync(path)) return;
  const ids =
    checked(path, () =>
      parseYaml(readTextFile(path, "the ids"), "The file", { lastKeyWins: false, flags: [] }),
    ) ?? {};
  if (!isMapping(ids)) fail(path, 'Write each entry like "jo/role": "UUID".');
  for (const [name, id] of Object.entries(ids)) {
    const found = name
      .split("/")
      .reduce<IConstruct | undefined>(
        (parent, step) => parent?.node.tryFindChild(constructIdFor(parent, step)),
        scope,
      );
    if (!TerraformResource.isTerraformResource(found))
      fail(
        path,
        `The code has no resource ${quote(name)}. If you have deployed once, delete this file. If not, and you took the resource out of the code, put it back and deploy first. Then delete this file, and make your change. If you only remove the entry, the object stays in Astra, with any access that it gives. If the path is misspelt, correct it.`,
      );
    if (typeof id !== "string") fail(path, `${quote(name)} has no id. Give it one, or remove it.`);
    found.importFrom(id);
  }
};
