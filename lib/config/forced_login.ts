// Login's `-f` in `--login-options` is written for an automatic login. If that login does not
// happen, the same `-f` would let in any name that is typed.

import type { Settings } from "../formats/agetty/settings.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { passwordOf, withoutForce } from "../plan/password.ts";
import type { Plan } from "../plan/plan.ts";
import { memoized } from "../text/memoized.ts";
import { type Notice, type Plans, reachable } from "../plan/service.ts";
import type { Table } from "../plan/table.ts";

interface Origin {
  readonly settings: Settings;
  readonly table: Table | null;
  /** The class or label that was asked for. */
  readonly name: Bytes | undefined;
}

/** The plans without an `-f` that was not meant for a typed name, and what to log about it. */
export function withoutUnmeantForce(
  plans: Plans,
  origin: Origin,
): { plans: Plans; notices: Notice[] } {
  if (origin.settings.customArguments === undefined) return { plans, notices: [] };
  const doubt = memoized(() => doubtAbout(plans, origin));
  const isUnmeant = (plan: Plan): boolean => forcesUnnamed(plan) && doubt() !== null;
  const guard = (plan: Plan): Plan => {
    const onVirtualConsole = plan.onVirtualConsole && guard(plan.onVirtualConsole);
    return { ...isUnmeant(plan) ? withoutForce(plan) : plan, onVirtualConsole };
  };
  const noticesOn = (plan: Plan | null): Notice[] => {
    const message = plan &&
      (isUnmeant(plan)
        ? `Taking the -f out of -o, so that login asks for a password: ${doubt()}`
        : warningOn(plan));
    return message ? [{ priority: "warning", message }] : [];
  };
  const isLater = (name: Bytes): boolean => origin.table !== null && name !== plans.first.name;
  return {
    plans: {
      first: guard(plans.first),
      find: memoized((name: Bytes): Plan | null => {
        const plan = plans.find(name);
        return plan && guard(plan);
      }),
      notices: (
        name,
      ) => [...plans.notices(name), ...isLater(name) ? noticesOn(plans.find(name)) : []],
    },
    notices: noticesOn(plans.first),
  };
}

/** A kiosk's `-n -o '-f alice'` names its user and asks nothing, so it is an automatic login. */
function forcesUnnamed(plan: Plan): boolean {
  const { admission } = plan;
  if (admission.kind === "automatic") return false;
  const { kind } = passwordOf({ ...plan, ppp: null });
  return kind === "skipped-for-anyone" || kind === "skipped-for-user" && admission.kind === "ask";
}

/** Why an automatic login may have been meant, or null if nothing points to one. */
function doubtAbout(plans: Plans, { settings, table, name }: Origin): string | null {
  if (settings.mentionsAutomaticLogin) return "--autologin names no user";
  if (table === null) return null;
  if (table.start(name ?? null).trouble !== null) return "the entry that was asked for is unusable";
  const linked = reachable(plans);
  const names = linked.some(({ selection }) => selection !== null)
    ? table.entries.map(({ names }) => names[0])
    : linked.map(({ name }) => name);
  for (const entry of names) {
    if (table.mentionsAutomaticLogin(entry)) return `${quoted(entry)} mentions an automatic login`;
    if (table.diagnose(entry).some(({ severity }) => severity !== "note")) {
      return `${quoted(entry)} has a mistake, which may hide an automatic login`;
    }
  }
  return null;
}

function warningOn(plan: Plan): string | null {
  const { kind } = passwordOf(plan);
  if (kind === "skipped-for-anyone") {
    return "Any name gets in without a password, root too, because of the -f that -o gives login";
  }
  // systemd's own `-o` is often left in an override that adds `-a`.
  if (plan.admission.kind !== "automatic" || kind !== "asked") return null;
  return `Login will ask ${quoted(plan.admission.user)} for a password, since -o replaces the ` +
    "-f of an automatic login: drop -o";
}
