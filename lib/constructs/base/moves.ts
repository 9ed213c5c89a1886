import { TerraformElement, TerraformResource, TerraformStack } from "cdktf";
import type { Construct, IConstruct, Node } from "constructs";
import { quote } from "../../../providers/astra/inputs/input-error";
import { fail } from "./validation";

/** Construct ids, from the stack down. */
type Path = readonly string[];

/** The paths that each construct had before, oldest first. */
const earlierPaths = new WeakMap<IConstruct, Path[]>();

function parsePath(construct: Construct, text: string): Path {
  const stack = `${TerraformStack.of(construct).node.path}/`;
  const path =
    typeof text === "string" ? (text.startsWith(stack) ? text.slice(stack.length) : text).split("/") : [""];
  if (path.includes("") || /^astra_\w+\./.test(text))
    fail(construct, `movedFrom takes a construct's old path, such as "team/jo", and ${quote(text)} is none.`);
  return path;
}

/** The nearest construct that was moved, from `construct` up. */
const moverOf = (construct: Construct): IConstruct | undefined =>
  construct.node.scopes.findLast((it) => earlierPaths.has(it));

/** A construct's own earlier paths, then those that it had through its parents. */
function pathsOf(construct: Construct): Path[] {
  const { scopes } = construct.node;
  const paths = scopes.toReversed().flatMap((scope) => {
    const below = scopes.slice(scopes.indexOf(scope) + 1).map(({ node }) => node.id);
    return (earlierPaths.get(scope) ?? []).map((path) => [...path, ...below]);
  });
  return [...new Map(paths.map((path) => [path.join("/"), path])).values()];
}

/** The path that a construct had before any move. */
export function firstPathOf(construct: Construct): string {
  const [first] = pathsOf(construct);
  return first ? [TerraformStack.of(construct).node.path, ...first].join("/") : construct.node.path;
}

/**
 * The logical id that a construct had at `path`. A stack may have its own scheme, so it is asked, with a stand-in
 * construct.
 */
function logicalIdAt(stack: TerraformStack, path: Path): string {
  return stack.getLogicalId({ scopes: [stack, ...path.map((id) => ({ node: { id } }))] } as unknown as Node);
}

function addressesOf(resource: TerraformResource): string[] {
  const { cdktfStack: stack, friendlyUniqueId: id } = resource;
  // An overridden id does not follow the path.
  if (resource.hasResourceMove() || id !== stack.getLogicalId(resource)) return [];
  const paths = pathsOf(resource);
  for (const path of paths) {
    const occupant = path.reduce<IConstruct | undefined>(
      (scope, step) => scope?.node.tryFindChild(step),
      stack,
    );
    if (
      TerraformResource.isTerraformResource(occupant) &&
      occupant.terraformResourceType === resource.terraformResourceType
    )
      fail(
        resource,
        `It cannot have moved from ${quote(path.join("/"))}, which still exists. Correct movedFrom, or rename that construct.`,
      );
  }
  return [...paths.map((path) => logicalIdAt(stack, path)), id].map(
    (it) => `${resource.terraformResourceType}.${it}`,
  );
}

/** Written at synth, so that children which are added after the call move too. */
class Moves extends TerraformElement {
  constructor(private readonly mover: Construct) {
    super(mover, "moved-from");
  }

  override toTerraform(): unknown {
    return this.fragment((address) => address);
  }

  override toHclTerraform(): unknown {
    return this.fragment((value) => ({
      value,
      isBlock: false,
      type: "simple",
      storageClassType: "reference",
    }));
  }

  private fragment(write: (address: string) => unknown): object {
    const moved = this.mover.node
      .findAll()
      .filter(
        (it): it is TerraformResource =>
          TerraformResource.isTerraformResource(it) && moverOf(it) === this.mover,
      )
      .map(addressesOf)
      .flatMap((chain) =>
        chain.slice(1).map((to, index) => ({ from: write(chain[index] ?? ""), to: write(to) })),
      );
    return moved.length > 0 ? { moved } : {};
  }
}

export function recordMove(construct: Construct, oldPath: string): void {
  const earlier = earlierPaths.get(construct);
  earlierPaths.set(construct, [...(earlier ?? []), parsePath(construct, oldPath)]);
  if (!earlier) new Moves(construct);
}
