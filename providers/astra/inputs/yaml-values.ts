// Turns a parsed YAML document into plain values.
import { isAlias, isMap, isScalar, isSeq, type Scalar } from "yaml";
import { MAX_INPUT_BYTES, MIB } from "./files";

export const MAX_YAML_DEPTH = 100;
const NODE_SIZE = 10;

export type Mapping = Record<string, unknown>;

export const isMapping = (value: unknown): value is Mapping =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !Buffer.isBuffer(value);

/** How the program that owns a file reads it. */
export interface Dialect {
  readonly lastKeyWins: boolean;
  /** The keys under which YAML 1.1's `yes` and `off` are booleans. Elsewhere, a name such as `no` stays as written. */
  readonly flags: readonly string[];
}

interface Read {
  readonly value: unknown;
  /** About its length if its aliases were written out. */
  readonly size: number;
  readonly depth: number;
  /** What an unquoted word means under a flag's key. */
  readonly flag?: boolean;
}

export type Refuse = (problem: string, offset?: number) => never;

export const TOO_DEEP = `nests deeper than the limit of ${MAX_YAML_DEPTH}`;

function readScalar({ value, type, tag = "" }: Scalar): Read {
  const text = String(value);
  const leaf = { size: NODE_SIZE + text.length, depth: 0 };
  if (tag.endsWith(":binary")) return { ...leaf, value: Buffer.from(text, "base64") };
  // Numbers stay text too: a name or token such as 007 must stay as written.
  if (tag ? !/:(bool|null)$/.test(tag) : type !== "PLAIN") return { ...leaf, value: text };
  if (/^(~|null|Null|NULL|)$/.test(text)) return { ...leaf, value: null };
  if (/^(true|True|TRUE|false|False|FALSE)$/.test(text)) return { ...leaf, value: /^t/i.test(text) };
  const isFlag = /^(y|Y|yes|Yes|YES|on|On|ON|n|N|no|No|NO|off|Off|OFF)$/.test(text);
  return { ...leaf, value: text, flag: isFlag ? /^(y|on)/i.test(text) : undefined };
}

/** The library's own conversion and its check for repeated keys take quadratic time. */
export function toValue(root: unknown, { lastKeyWins, flags }: Dialect, refuse: Refuse): unknown {
  const anchors = new Map<string, Read>();
  const offsetOf = (node: unknown): number | undefined => (node as Scalar | null)?.range?.[0];

  function holding(value: unknown, parts: readonly Read[]): Read {
    const depth = parts.reduce((deepest, it) => Math.max(deepest, it.depth), 0) + 1;
    const size = parts.reduce((sum, it) => sum + it.size, NODE_SIZE);
    if (depth > MAX_YAML_DEPTH) refuse(`${TOO_DEEP} once its aliases are expanded`);
    return { value, size, depth };
  }

  let expanded = 0;
  function read(node: unknown): Read {
    if (isAlias(node)) {
      const target =
        anchors.get(node.source) ?? refuse("has an alias that is undefined or circular", offsetOf(node));
      if ((expanded += target.size) > MAX_INPUT_BYTES)
        refuse(
          `is over the limit of ${MAX_INPUT_BYTES / MIB} MiB once its aliases are expanded`,
          offsetOf(node),
        );
      return target;
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return { value: null, size: NODE_SIZE, depth: 0 };
    if (node.anchor) anchors.delete(node.anchor);
    const result = isScalar(node)
      ? readScalar(node)
      : isSeq(node)
        ? readList(node.items)
        : readMapping(node.items);
    if (node.anchor) anchors.set(node.anchor, result);
    return result;
  }

  function readList(items: readonly unknown[]): Read {
    const parts = items.map(read);
    return holding(
      parts.map(({ value }) => value),
      parts,
    );
  }

  function readMapping(pairs: readonly { key: unknown; value: unknown }[]): Read {
    const own = new Map<string, unknown>();
    const merged = new Map<string, unknown>();
    const parts = pairs.map((pair) => {
      const key = read(pair.key).value;
      const part = read(pair.value);
      const name = typeof key === "string" ? key : JSON.stringify(key);
      if (name === "<<") {
        for (const [inner, value] of [part.value]
          .flat()
          .filter(isMapping)
          .flatMap((it) => Object.entries(it)))
          if (!merged.has(inner)) merged.set(inner, value);
      } else if (own.has(name) && !lastKeyWins) refuse("repeats a key", offsetOf(pair.key));
      else own.set(name, flags.includes(name) ? (part.flag ?? part.value) : part.value);
      return part;
    });
    return holding(Object.fromEntries([...merged, ...own]), parts);
  }

  return read(root).value;
}
