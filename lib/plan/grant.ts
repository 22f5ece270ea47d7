// Decides what a line may run, as which user, and who skips the password. A mistake in the
// configuration can only take rights away: it never gives root, and never removes a password.

import { type Bytes, quoted } from "../text/bytes.ts";
import { isLogin, passwordOf, withoutForce } from "./password.ts";
import { PLAIN_PLAN } from "./plain_plan.ts";
import type { Definition } from "./plan.ts";
import type { Notice } from "./service.ts";

/**
 * What a mistake may have removed from a plan's configuration. Each gives the cause, or null if
 * there is no doubt. They are functions because most plans need neither answer.
 */
export interface Doubts {
  /** The user that the line's program was meant to run as. */
  user(): string | null;
  /** An automatic login, for which login's `-f` in `--login-options` was written. */
  automaticLogin(): string | null;
}

export interface Grant {
  readonly plan: Definition;
  /** What was taken away, and why. */
  readonly notices: readonly Notice[];
}

export function grant(plan: Definition, doubts: Doubts): Grant {
  const onConsole = plan.onVirtualConsole && grant(plan.onVirtualConsole, doubts).plan;
  if (onConsole !== plan.onVirtualConsole) plan = { ...plan, onVirtualConsole: onConsole };

  const program = programOfRoot(plan);
  const lostUser = program && doubts.user();
  if (program && lostUser) {
    const { terminalType, defaultTerminalType } = plan.login;
    const login = { ...PLAIN_PLAN.login, terminalType, defaultTerminalType };
    const message = `Running login, and not ${quoted(program)} as root: ${lostUser}`;
    return {
      plan: { ...plan, admission: { kind: "ask" }, ppp: null, login },
      notices: [{ priority: "error", message }],
    };
  }
  if (plan.login.customArguments === null) return { plan, notices: [] };

  const lostLogin = forcesTypedName(plan) && doubts.automaticLogin();
  const message = lostLogin
    ? `Taking the -f out of -o, so that login asks for a password: ${lostLogin}`
    : warningOn(plan);
  return {
    plan: lostLogin ? withoutForce(plan) : plan,
    notices: message === null ? [] : [{ priority: "warning", message }],
  };
}

/** The program other than login that a plan would run as root, if there is one. */
export function programOfRoot({ login, ppp }: Pick<Definition, "login" | "ppp">): Bytes | null {
  if (login.user !== null && login.user !== "root") return null;
  return login.programs.find((path) => !isLogin(path)) ?? ppp?.program ?? null;
}

/**
 * Whether login gets `-f` without `-a`. A kiosk's `-n -o '-f alice'` does not count: it asks for no
 * name, so it is an automatic login.
 */
function forcesTypedName(plan: Definition): boolean {
  const { admission } = plan;
  if (admission.kind === "automatic") return false;
  const { kind } = passwordOf({ ...plan, ppp: null });
  return kind === "skipped-for-anyone" || kind === "skipped-for-user" && admission.kind === "ask";
}

function warningOn(plan: Definition): string | null {
  const { kind } = passwordOf(plan);
  if (kind === "skipped-for-anyone") {
    return "Any name gets in without a password, root too, because of the -f that -o gives login";
  }
  // A common mistake: an override of systemd's unit adds `-a`, and keeps the unit's `-o`.
  if (plan.admission.kind !== "automatic" || kind !== "asked") return null;
  return `Login will ask ${quoted(plan.admission.user)} for a password, since -o replaces the ` +
    "-f of an automatic login: drop -o";
}
