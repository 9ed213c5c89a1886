// Astra deletes the role bindings of a user or group along with them.
import { isParked, ROLE_BINDINGS } from "../../api/wire/identity";
import type { Cascade } from "../../core/guards/cascade";

const bindingsOf = (noun: string, field: "userID" | "groupID"): Cascade => ({
  noun,
  contents: "role bindings",
  async list({ api }, source, id) {
    const bindings = api.of(ROLE_BINDINGS);
    const listed = (await bindings.from(source).list({ field, value: id })).filter((it) => !isParked(it));
    // A list may lag behind this run's own removals.
    const found = source === "fresh" ? await bindings.confirm(listed) : listed;
    return found.filter((it) => !isParked(it)).map((it) => ({ id: it.id, name: `${it.role}, id ${it.id}` }));
  },
});

export const USER_BINDINGS = bindingsOf("user", "userID");
export const GROUP_BINDINGS = bindingsOf("group", "groupID");
