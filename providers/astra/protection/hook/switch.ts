// New installs of Astra have hooks switched off. A plan only warns of that, since the same apply may switch them on.
import { hasStatus, HOOKS_ARE_OFF, HOW_TO_SWITCH_HOOKS_ON } from "../../api/errors";
import { HOOK_SOURCES } from "../../api/wire/hooks";
import { runState, type Context } from "../../core/session";

const areOffIn = runState(({ api }) =>
  api
    .of(HOOK_SOURCES)
    .probe()
    .then(
      () => false,
      (error: unknown) => hasStatus(error, 403) && error.failure.problem === HOOKS_ARE_OFF,
    ),
);

export async function warnIfHooksAreOff({ session, warn }: Context): Promise<void> {
  if (!session.connected || session.hasWritten || !(await areOffIn(session))) return;
  warn("Hooks are switched off", `Astra will refuse this. ${HOW_TO_SWITCH_HOOKS_ON}`);
}
