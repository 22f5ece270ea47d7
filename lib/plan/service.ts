import type { Bytes } from "../text/bytes.ts";
import type { Call, Claim, Definition, Plan } from "./plan.ts";

export type Priority = "error" | "warning" | "notice" | "info" | "debug";

/** A line for the system log. */
export interface Notice {
  readonly priority: Priority;
  readonly message: string;
}

/** The plans that one line can move between. */
export interface Plans<P extends Plan = Plan> {
  readonly first: P;
  /** Null if there is no such plan, or it is unusable. */
  find(name: Bytes): P | null;
  /** What to log when the line first switches to this plan. */
  notices(name: Bytes): readonly Notice[];
}

/** The result of a command line that serves a line: which line, and how. */
export interface Service {
  /** The device's full path, or null when descriptor 0 is the line. */
  readonly port: Bytes | null;
  readonly claim: Claim;
  readonly call: Call;
  readonly callOnVirtualConsole: Call;
  readonly plans: Plans;
  /** What to log at the start about the command line and the table as a whole. */
  readonly notices: readonly Notice[];
  readonly facility: "auth" | "authpriv";
}

/** The part of a Service that comes from the definition that the line starts with. */
export function wholeLine(
  first: Definition,
): Pick<Service, "claim" | "call" | "callOnVirtualConsole"> {
  const { claim, call, onVirtualConsole } = first;
  return { claim, call, callOnVirtualConsole: onVirtualConsole?.call ?? call };
}

/** The result of reading a command line in one of the three forms. */
export interface Offer extends Pick<Service, "notices" | "facility"> {
  readonly plans: Plans<Definition>;
}

/** The first plan, and all that a BREAK or a timeout can lead to. */
export function reachable(plans: Plans): Plan[] {
  const found = [plans.first];
  const names = new Set<string>();
  for (const { next, revert, onVirtualConsole } of found) {
    if (onVirtualConsole !== null) found.push(onVirtualConsole);
    for (const name of [next, revert?.to]) {
      if (!name || names.has(name)) continue;
      names.add(name);
      const plan = plans.find(name);
      if (plan !== null) found.push(plan);
    }
  }
  return found;
}

/** The latest error in a line's configuration, which explains an odd prompt or none. */
export function faultOf({ notices }: Pick<Service, "notices">): string | null {
  return notices.findLast(({ priority }) => priority === "error")?.message ?? null;
}
