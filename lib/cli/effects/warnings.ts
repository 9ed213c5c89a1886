// The provider's warnings about a plan, which an approver would otherwise find only in Terraform's log.
import { groupBy } from "../../../providers/astra/api/group-by";
import { SECRET_NEEDED, UNSEEN_EDIT } from "../../../providers/astra/core/report";
import { line, own, type Line } from "../terminal/line";
import type { Row } from "../terminal/render";
import type { PlannedStack } from "../terraform/planned-stack";
import type { Refusal } from "../terraform/refusals";
import type { Review } from "./analyse";
import { shortPath } from "./change-rows";

export type Warning = Refusal;

/** A secret that the deploy will need, and that this machine lacks. It has a variable or a file. */
export interface NeededSecret extends Omit<Warning, "summary" | "detail"> {
  readonly env: string | null;
  readonly file: string | null;
}

type Section = "destructive" | "undone" | "risks";

/** The warnings that a section of the review says too, and better. One that is missing here is only said twice. */
const REPEATED: readonly (readonly [summary: RegExp, section: Section])[] = [
  [/^The .* (go with it|will be erased)$/s, "destructive"],
  [/^The (app|cluster) .* can go only after its/s, "destructive"],
  [/^(LDAP will be (reset|disabled)|The user .* will be deleted)$/s, "destructive"],
  [/^This schedule will keep /, "destructive"],
  [/^This plan (gives back access|enables the disabled)|^The LDAP reset may let disabled/, "undone"],
  [/^LDAP logins may stop without/, "risks"],
];

function warningsIn(stacks: readonly PlannedStack[]): Warning[] {
  const all = stacks.flatMap((stack) => {
    const resources = new Map(stack.plan.resource_changes.map((it) => [it.address, it]));
    return (stack.plan.warnings ?? []).map(({ summary, detail, address = null }): Warning => {
      const resource = resources.get(address ?? "");
      return {
        summary,
        detail,
        stack: stack.workdir.stack ?? null,
        address,
        path: resource ? stack.locate(resource).path : null,
      };
    });
  });
  return [...new Map(all.map((it) => [JSON.stringify(it), it])).values()].sort(
    (left, right) =>
      left.summary.localeCompare(right.summary, "en") ||
      (left.address ?? "").localeCompare(right.address ?? "", "en"),
  );
}

export interface Said {
  readonly warnings: readonly Warning[];
  readonly secrets: readonly NeededSecret[];
  readonly notes: readonly string[];
}

function unseenEditsNote(warnings: readonly Warning[], namesStacks: boolean): string[] {
  const names = warnings
    .filter(({ summary }) => summary === UNSEEN_EDIT)
    .map(({ stack, address }) => `${stack && namesStacks ? `${stack}/` : ""}${address ?? ""}`);
  if (names.length === 0) return [];
  return [
    `This machine lacks the files or variables of ${[...new Set(names)].sort().join(", ")}. An edit of those is missing from this review.`,
  ];
}

const NO_WARNINGS =
  "A plan file holds none of the provider's warnings. Read them in the plan's log, or make the plan with review --out.";

/** With `mayRepeat`, no warning is left to another section, as when the account could not be read. */
export function whatThePlanSays(stacks: readonly PlannedStack[], review: Review, mayRepeat: boolean): Said {
  const all = warningsIn(stacks);
  const isRepeated = ({ summary }: Warning): boolean =>
    !mayRepeat && REPEATED.some(([pattern, section]) => pattern.test(summary) && review[section].length > 0);
  return {
    warnings: all.filter((it) => ![SECRET_NEEDED, UNSEEN_EDIT].includes(it.summary) && !isRepeated(it)),
    secrets: all.flatMap(({ summary, detail, ...place }) => {
      if (summary !== SECRET_NEEDED) return [];
      const { env, file } = JSON.parse(detail.split("\n")[0] ?? "") as NeededSecret;
      return { env, file: file && place.path ? shortPath(file) : file, ...place };
    }),
    notes: [
      ...unseenEditsNote(all, stacks.length > 1),
      ...(stacks.some(({ plan }) => !plan.warnings) ? [NO_WARNINGS] : []),
    ],
  };
}

function placeLine({ path, address }: Pick<Warning, "path" | "address">): Line {
  const where = path ?? address;
  return where ? line` (${where})` : [];
}

/** Warnings of one kind have the same advice, which is given once. */
export const warningRows = (warnings: readonly Warning[], risk: number): Row[] =>
  [...groupBy(warnings, ({ detail }) => detail)].map(([detail, alike]) => {
    const [first = [], ...others] = alike.map((it) => line`${it.summary}${placeLine(it)}`);
    const advice = detail.split("\n").flatMap((it) => (it.trim() === "" ? [] : [line`${it.trim()}`]));
    return {
      line: others.length > 0 ? line`${first}, and ${own(String(others.length))} more:` : first,
      details: [...others, ...advice],
      risk,
    };
  });

/** One row for each secret, however many resources need it. */
export const secretRows = (secrets: readonly NeededSecret[], risk: number): Row[] =>
  [...groupBy(secrets, ({ env, file }) => JSON.stringify([env, file])).values()].flatMap(
    ([first, ...others]) => {
      if (!first) return [];
      const place =
        others.length > 0 ? line`, for ${own(String(others.length + 1))} resources` : placeLine(first);
      const { env, file } = first;
      return {
        line: line`${own(env === null ? "the file" : "the variable")} ${env ?? file ?? ""}${place}`,
        risk,
      };
    },
  );
