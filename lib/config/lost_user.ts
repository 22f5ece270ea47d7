// A class's `user` keeps a menu or a bulletin board from running as root. If a mistake in the table
// loses that user, the program must be lost with it.

import { type Bytes, quoted } from "../text/bytes.ts";
import { isLogin } from "../plan/password.ts";
import { PLAIN_PLAN } from "../plan/plain_plan.ts";
import type { Plan } from "../plan/plan.ts";
import type { Notice } from "../plan/service.ts";

/** A plan, and what to log if it had to be changed. */
export interface GuardedPlan {
  readonly plan: Plan;
  readonly notices: readonly Notice[];
}

/** `meansUser` is asked only of a plan that would run another program than login as root. */
export function withoutLostUser(plan: Plan, meansUser: () => boolean): GuardedPlan {
  const program = plan.login.user === null ? otherProgram(plan) : null;
  if (program === null || !meansUser()) return { plan, notices: [] };
  const { terminalType, defaultTerminalType } = plan.login;
  const login = { ...PLAIN_PLAN.login, terminalType, defaultTerminalType };
  const message = `Running login, and not ${quoted(program)} as root: ` +
    `a mistake in the table may hide its "user"`;
  return {
    plan: { ...plan, admission: { kind: "ask" }, ppp: null, login },
    notices: [{ priority: "error", message }],
  };
}

function otherProgram({ login, ppp }: Plan): Bytes | null {
  return login.programs.find((path) => !isLogin(path)) ?? ppp?.program ?? null;
}
