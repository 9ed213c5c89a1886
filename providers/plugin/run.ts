import { randomUUID } from "node:crypto";
import type { KnownState } from "./definitions";
import type { Fields } from "./values";

class StateOfType implements KnownState {
  private readonly objects = new Map<unknown, Fields>();
  private readonly missing = new Set<unknown>();

  add(values: Fields): void {
    this.objects.set(values.id, values);
  }

  noteGone(values: Fields): void {
    this.missing.add(values.id);
  }

  get(id: unknown): Fields | undefined {
    return this.objects.get(id);
  }

  some(matches: (stored: Fields) => boolean): boolean {
    return [...this.objects.values()].some(matches);
  }

  isGone(id: unknown): boolean {
    return this.missing.has(id);
  }
}

/** What Terraform has told us during one plan or one apply. It configures the provider anew for each. */
export class Run {
  readonly id: string = randomUUID();
  /** Before 1.6, Terraform drops whatever a provider says about an unknown value. OpenTofu began at 1.6. */
  readonly keepsRefinements: boolean;
  private readonly states = new Map<string, StateOfType>();

  constructor(engineVersion = "") {
    this.keepsRefinements = !/^1\.[0-5]\./.test(engineVersion);
  }

  stateOf(type: string): StateOfType {
    const state = this.states.get(type) ?? new StateOfType();
    this.states.set(type, state);
    return state;
  }
}
