import { isDeepStrictEqual } from "node:util";
import { resources } from "../../providers/astra/resources";
import { isInput } from "../../providers/plugin/schema";
import type { Astra } from "./astra";
import { succeeded } from "./process";
import { Workspace, type Blocks } from "./workspace";

type Lazy<T> = T | ((astra: Astra) => T);

export interface Step {
  /** Attributes to change. `undefined` removes one. */
  set: Lazy<Record<string, unknown>>;
  /** Every field that changes on the server, with its new value. */
  server?: Lazy<Record<string, unknown>>;
  replaces?: boolean;
  check?: (astra: Astra, item: any) => void;
}

export interface Lifecycle {
  type: string;
  kind: string;
  /** Creates what the resource refers to, without the provider. */
  prepare?: (workspace: Workspace) => Promise<unknown>;
  initial: Lazy<Record<string, unknown>>;
  created: Lazy<Record<string, unknown>>;
  checkCreated?: (astra: Astra, item: any) => void;
  steps: Step[];
  /** Arguments that no step changes. */
  testedElsewhere?: string[];
  outside: {
    change: (astra: Astra, item: any) => Promise<unknown>;
    attribute: string;
    becomes: Lazy<unknown>;
  };
  importKey: Lazy<string>;
  /** For a type whose objects never disappear. */
  deleteOutside?: (astra: Astra) => Promise<unknown>;
  /** Attributes that must be applied before a destroy. */
  permitDestroy?: object;
  checkDestroyed?: (astra: Astra) => void;
}

const SERVER_LABEL = { name: "astra.netapp.io/labels/internal/added-later", value: "kept" };

function flatten({ metadata, currentConfig, ...fields }: any) {
  const labels = metadata.labels
    .filter(({ name }: any) => !name.includes("/"))
    .map(({ name, value }: any) => [name, value]);
  return structuredClone({
    ...fields,
    ...currentConfig,
    desiredConfig: null,
    labels: Object.fromEntries(labels),
  });
}

/**
 * Takes one resource through its whole life with the real engine, asking the server after each step. A second, shorter
 * pass shows that a create, an update, an import and a destroy also work on a server that drops labels.
 */
export function describeLifecycle(spec: Lifecycle) {
  describeOn(spec, true);
  describeOn(spec, false);
}

function describeOn(spec: Lifecycle, keepsLabels: boolean) {
  const address = `${spec.type}.it`;
  const [first, ...rest] = spec.steps;
  // Labels change alone once, and go along with another change, which saves a run of the engine.
  const withoutLabels = (part: Lazy<object> | undefined, labels?: object) => (astra: Astra) => ({
    ...(typeof part === "function" ? part(astra) : part),
    labels,
  });
  const { schema } = resources.find(({ name }) => name === spec.type)!;
  const withLabels: Step[] = [
    { set: { labels: { team: "a" } }, server: { labels: { team: "a" } } },
    { ...first, set: withoutLabels(first!.set), server: withoutLabels(first!.server, {}) },
    ...rest,
  ];
  const allSteps = "labels" in schema ? withLabels : spec.steps;
  const steps = keepsLabels ? allSteps : [first!];

  describe(keepsLabels ? spec.type : `${spec.type} under drops-labels`, () => {
    let workspace: Workspace;
    let astra: Astra;
    let attributes: Record<string, unknown>;
    const exercised = new Set(spec.testedElsewhere);
    const resolve = (value: any) => (typeof value === "function" ? value(astra) : value);
    const blocks = (): Blocks => ({ [address]: attributes });
    const live = () => astra.one(spec.kind, { id: workspace.state()[address].id });

    beforeAll(async () => {
      workspace = await Workspace.create({ quirks: keepsLabels ? [] : ["drops-labels"] });
      astra = workspace.astra;
      await spec.prepare?.(workspace);
      attributes = resolve(spec.initial);
    });

    test("is created, and the second plan is empty", async () => {
      await workspace.apply(blocks());
      expect(flatten(live())).toMatchObject(resolve(spec.created));
      spec.checkCreated?.(astra, live());
      live().metadata.labels.push(SERVER_LABEL);
      await workspace.expectNoChanges();
    });

    test(`changes ${keepsLabels ? "each" : "one"} attribute and preserves the others`, async () => {
      for (const [index, step] of steps.entries()) {
        const before = flatten(live());
        const set = resolve(step.set);
        Object.keys(set).forEach((name) => exercised.add(name));
        attributes = { ...attributes, ...set };
        const { text } = await workspace.apply(blocks());
        const after = flatten(live());
        const changed = Object.entries(after).filter(
          ([name, value]) => !isDeepStrictEqual(before[name], value),
        );
        if (step.replaces) {
          expect(text).toMatch("1 added, 0 changed, 1 destroyed");
          expect(after).toMatchObject(resolve(step.server));
          live().metadata.labels.push(SERVER_LABEL);
        } else {
          expect({ set, changed: Object.fromEntries(changed) }).toEqual({
            set,
            changed: resolve(step.server) ?? {},
          });
          expect(live().metadata.labels).toContainEqual(SERVER_LABEL);
        }
        step.check?.(astra, live());
        // A value that never settles shows in any later plan, so look before each value goes away.
        const next = steps[index + 1];
        if (!next || next.replaces || (index > 0 && Object.values(resolve(next.set)).includes(undefined)))
          await workspace.expectNoChanges();
      }
      const inputs = Object.keys(schema).filter((name) => isInput(schema[name]));
      if (keepsLabels) expect([...exercised].sort()).toEqual(inputs.sort());
    });

    if (keepsLabels) {
      test("shows an outside change as a field diff, and repairs it", async () => {
        const { attribute, becomes, change } = spec.outside;
        const wanted = workspace.state()[address][attribute];
        const before = flatten(live());
        await change(astra, live());
        const { actions, changes } = await workspace.plan();
        expect(actions).toEqual({ [address]: "update" });
        expect([changes[address].before[attribute], changes[address].after[attribute]]).toEqual([
          resolve(becomes),
          wanted,
        ]);
        succeeded(await workspace.applySaved());
        expect(flatten(live())).toEqual(before);
      });

      test("is planned again after an outside deletion", async () => {
        await (spec.deleteOutside?.(astra) ?? astra.delete(spec.kind, live()));
        const { text } = await workspace.apply();
        expect(text).toMatch(
          spec.deleteOutside ? "0 added, 1 changed, 0 destroyed" : "1 added, 0 changed, 0 destroyed",
        );
        expect(live()).toBeDefined();
      });
    }

    test(`is imported by id${keepsLabels ? " and by natural key" : ""}, with no write`, async () => {
      const { id } = live();
      for (const key of keepsLabels ? [id, resolve(spec.importKey)] : [id]) {
        workspace.forgetState();
        astra.takeWrites();
        // Only state holds these, and the short pass may have set them and not removed them again.
        attributes = { ...attributes, timeouts: undefined, delete_backups: undefined };
        await workspace.configure(blocks(), { import: [{ to: address, id: key }] });
        expect((await workspace.apply()).text).toMatch("1 imported, 0 added, 0 changed, 0 destroyed");
        expect(astra.takeWrites()).toEqual([]);
        expect(live().id).toBe(id);
      }
    });

    test("is destroyed, and destroying what is gone succeeds", async () => {
      const { id } = live();
      attributes = { ...attributes, ...spec.permitDestroy };
      if (spec.permitDestroy) await workspace.apply(blocks());
      const stale = JSON.parse(succeeded(await workspace.run("state", "pull")).stdout);
      await workspace.configure(blocks());
      await workspace.destroy();
      if (spec.checkDestroyed) spec.checkDestroyed(astra);
      else expect(astra.all(spec.kind, { id })).toEqual([]);

      workspace.files({ "terraform.tfstate": JSON.stringify(stale) });
      expect(succeeded(await workspace.run("destroy", "-auto-approve", "-refresh=false")).text).toMatch(
        "1 destroyed",
      );
    });
  });
}
