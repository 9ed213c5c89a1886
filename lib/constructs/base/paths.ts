// Terraform runs in a stack's output folder, while users give paths from the project's. A path that stays relative keeps
// state the same on every checkout of the project.
import { realpathSync } from "node:fs";
import { basename, isAbsolute, join, relative, resolve } from "node:path";
import { App, conditional, Fn, Op, TerraformStack, Token } from "cdktf";
import type { Construct } from "constructs";
import type { Placed } from "./attributes";
import { TOKEN } from "./text";

const outputFolders = new WeakMap<TerraformStack, string>();

/** Call this once CDKTF is about to write the stack there. */
export const noteOutputFolder = (stack: TerraformStack, outdir: string): void =>
  void outputFolders.set(stack, outdir);

function stackFolderOf(scope: Construct): string {
  const stack = TerraformStack.of(scope);
  const { outdir } = App.of(scope);
  // Testing.synth writes nothing to its app's temporary folder, and a snapshot must not depend on where that is.
  const isNominal = !outputFolders.has(stack) && basename(outdir).startsWith("cdktf.outdir.");
  return join(
    isNominal ? resolve("cdktf.out") : realpathSync(outputFolders.get(stack) ?? outdir),
    "stacks",
    stack.node.id,
  );
}

/** Releases up to 0.2.0 left a path with a Terraform value as it was, so one that worked then starts in one of these ways. */
const ANCHORED = "^(~?/|[.][.]/[.][.]/[.][.]/)";

/** Only Terraform can tell whether a path that holds one of its values is relative. */
function withRuntimePrefix(prefix: string, path: string): string {
  // CDKTF does not escape the arguments of a function, so all that cannot matter is masked.
  const masked = path
    .split(TOKEN)
    .map((part, index) => (index % 2 === 1 ? part : part.replace(/[^~./]/g, "x")));
  const isAnchored = Op.gte(Fn.lengthOf(Fn.regexall(ANCHORED, Fn.join("", masked))), 1);
  return `${Token.asString(conditional(isAnchored, "", Fn.rawString(prefix)))}${path}`;
}

export function pathFromStack(scope: Construct, path: string): string {
  if (isAbsolute(path) || path.startsWith("~/")) return path;
  if (!Token.isUnresolved(path)) return relative(stackFolderOf(scope), resolve(path));
  return withRuntimePrefix(`${relative(stackFolderOf(scope), ".")}/`, path);
}

/** For an attribute whose value is built before the stack's folder is known. */
export const projectPath = (path: string): Placed => ({
  _toAttribute: (scope) => pathFromStack(scope, path),
});
