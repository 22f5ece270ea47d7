import { PLAIN_PLAN } from "../../plan/plain_plan.ts";
import type { Definition } from "../../plan/plan.ts";
import { Control } from "../../termios/flags.ts";
import { changed, type ModeSet } from "../../termios/modes.ts";
import type { Bytes } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { BUILT_IN_GETTYTAB } from "./built_in.ts";
import type { CapabilityName } from "./capabilities.ts";
import { Classes } from "./classes.ts";
import { compile, passwordOfClass } from "./compile.ts";
import type { Field } from "./fields.ts";
import { ClassSettings } from "./settings.ts";

/**
 * The capabilities of `default` that the fallback keeps. None can block a line or skip a password.
 */
// deno-fmt-ignore
const HARMLESS: ReadonlySet<Bytes> = new Set<CapabilityName>([
  "cl", "cs", "pc", "if", "iM", "im", "lm", "co", "hn", "he", "df", "Lo", "ub",
  "in", "qu", "er", "kl", "et", "xn", "xf", "su", "bk", "b2", "rp", "fl", "we", "ln",
  "ce", "ck", "pe", "xc", "dx", "ht", "hc", "cd", "nd", "td", "fd", "bd",
  "ig", "lc", "plain-name", "un", "to", "lo", "tt", "ev", "probe-terminal",
]);

const builtInDefaults = memoized(() => Classes.of(BUILT_IN_GETTYTAB).defaults ?? []);

/**
 * The plan for a class that is missing or broken. It has the greeting of `default`, but asks for a
 * password in 8N1 at the line's present speed. A stock `default` has 1200 baud, even parity and a
 * wait for carrier, so one typo would make a three-wire console unusable.
 */
export function fallbackPlan(
  name: Bytes,
  { defaults, isShared }: { defaults: readonly Field[] | null; isShared: boolean },
): Definition {
  const builtIn = builtInDefaults();
  // If `al` or `nn` would start the `lo` program without a name, drop `lo`: that program may not
  // check a name that a caller types.
  const withoutPpp = (defaults ?? builtIn).filter(({ name }) => name !== "pp");
  const password = passwordOfClass(new ClassSettings(withoutPpp, []));
  const keepsProgram = password.kind !== "up-to-program" || !password.isUnasked;
  const harmless = (defaults ?? builtIn)
    .filter(({ name }) => HARMLESS.has(name) && (name !== "lo" || keepsProgram));
  const eightBits = builtIn.filter((field) => field.name === "np");
  const plan = compile(name, new ClassSettings(harmless, eightBits));
  const { message, name: reading, login } = plan.modes;
  return {
    ...plan,
    // Keep sharing, so that outgoing calls work. Only root gets the port, because `share-group` may
    // be in the broken part.
    claim: { ...plan.claim, share: isShared ? { group: "root" } : null },
    call: PLAIN_PLAN.call,
    modes: { message: asWired(message), name: asWired(reading), login: asWired(login) },
  };
}

function asWired(modes: ModeSet): ModeSet {
  const local = { set: { cflag: Control.CLOCAL } };
  return { ...changed(modes, local), kept: changed(modes.kept, local) };
}
