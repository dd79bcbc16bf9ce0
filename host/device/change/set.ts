/** `rootlock set`: changes the state through an attached board. */
import { InputError } from "../../errors.js";
import type { NamedValue, Shown } from "../../project/named-values.js";
import { settingOf } from "../console/offer.js";
import type { ChangeOptions, SetResult } from "./change-options.js";
import { change, stateAccess, unchanged, withGateways } from "./gateway.js";

/** A value may be text, as a person would type it. Each makes a version of its own, in this order. */
export async function set(
  values: Record<string, Shown>,
  options: ChangeOptions = {},
): Promise<SetResult> {
  const given = Object.entries(values);
  if (given.length === 0) throw new InputError("name a value to set, as in alarm=true");
  const settingsUnder = (fields: NamedValue[]): ReturnType<typeof settingOf>[] =>
    given.map(([name, value]) => settingOf(fields, name, value));
  const access = await stateAccess(options);
  // A mistake is refused before any board is asked.
  if (access.project?.state) settingsUnder(access.project.state);

  return withGateways(options, access, async ([gateway]): Promise<SetResult> => {
    if (!gateway) {
      const changes = given.map(([name, value]) => ({ name, value, outcome: "refused" as const }));
      return { ...unchanged(gateway, null), changes };
    }
    // The board's own fields say what its numbers mean, whatever rootlock.json has become since.
    const settings = settingsUnder(gateway.fields);
    const commands = settings.map(({ command }) => command);
    const { outcomes, ...result } = await change(gateway, commands, options);
    const changes = settings.map(({ name, value }, at) => ({ name, value, outcome: outcomes[at] }));
    return { ...result, changes };
  });
}
