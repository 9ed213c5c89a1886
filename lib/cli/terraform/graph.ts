// What each resource and output depends on, as the engine itself works it out. A plan's JSON does not follow local values.
import { groupBy } from "../../../providers/astra/api/group-by";
import { engine } from "./engine";
import type { Workdir } from "./project";
import type { Context } from "../terminal/context";

const NODE = String.raw`"\[root\] ((?:\\.|[^"\\])*)"`;
const EDGE = new RegExp(`^\\s*${NODE} -> ${NODE}`, "gm");
const RESOURCE = new RegExp(`^\\s*${NODE} \\[.*shape = "box"`, "gm");

/** Such as `astra_user.jo` for the node `astra_user.jo (expand)`. */
const addressOf = (node: string): string => node.replace(/ \([^()]*\)$/, "");

export class Graph {
  private readonly edges: ReadonlyMap<string, readonly RegExpExecArray[]>;
  private readonly resources: ReadonlySet<string>;
  private readonly known = new Map<string, ReadonlySet<string>>();

  /** `dot` is the output of "terraform graph -type=plan". */
  constructor(dot: string) {
    this.edges = groupBy([...dot.matchAll(EDGE)], ([, from = ""]) => from);
    // A node with a key is an instance that only state has.
    const nodes = [...dot.matchAll(RESOURCE)].map(([, node = ""]) => node);
    this.resources = new Set(nodes.filter((node) => !node.includes("[")));
  }

  /** The blocks of all resources and data sources that a block or `output.NAME` depends on, directly or not. */
  dependenciesOf(address: string): string[] {
    const found = [`${address} (expand)`, address].flatMap((node) => [...this.below(node)]);
    return [...new Set(found)].filter((it) => it !== address).sort();
  }

  private below(node: string): ReadonlySet<string> {
    const found =
      this.known.get(node) ??
      new Set(
        (this.edges.get(node) ?? []).flatMap(([, , to = ""]) => [
          ...(this.resources.has(to) ? [addressOf(to)] : []),
          ...this.below(to),
        ]),
      );
    this.known.set(node, found);
    return found;
  }
}

export const readGraph = async (context: Context, workdir: Workdir): Promise<Graph> =>
  new Graph(await engine(context, workdir, "adopt", "graph", "-type=plan"));
