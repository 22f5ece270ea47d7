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
import { Settings } from "./settings.ts";

/** What can neither make a line unusable nor let anyone in. The rest of `default` is dropped. */
// deno-fmt-ignore
const HARMLESS: ReadonlySet<Bytes> = new Set<CapabilityName>([
  "cl", "cs", "pc", "if", "iM", "im", "lm", "co", "hn", "he", "df", "Lo", "ub",
  "in", "qu", "er", "kl", "et", "xn", "xf", "su", "bk", "b2", "rp", "fl", "we", "ln",
  "ce", "ck", "pe", "xc", "dx", "ht", "hc", "cd", "nd", "td", "fd", "bd",
  "ig", "lc", "plain-name", "un", "to", "lo", "tt", "ev", "probe-terminal",
]);

const builtInDefaults = memoized(() => Classes.of(BUILT_IN_GETTYTAB).defaults ?? []);

/**
 * The plan for a class that is missing or broken. A stock `default` asks for 1200 baud, even parity
 * and carrier, which would shut a three-wire console over one typing mistake; so this looks like
 * `default`, but asks for a password in 8N1 on the line as it was found.
 */
export function fallbackPlan(
  name: Bytes,
  { defaults, isShared }: { defaults: readonly Field[] | null; isShared: boolean },
): Definition {
  const builtIn = builtInDefaults();
  // A program that starts unasked was never meant to be given a typed name.
  const withoutPpp = (defaults ?? builtIn).filter(({ name }) => name !== "pp");
  const password = passwordOfClass(new Settings(withoutPpp, []));
  const keepsProgram = password.kind !== "up-to-program" || !password.isUnasked;
  const harmless = (defaults ?? builtIn)
    .filter(({ name }) => HARMLESS.has(name) && (name !== "lo" || keepsProgram));
  const eightBits = builtIn.filter((field) => field.name === "np");
  const plan = compile(name, new Settings(harmless, eightBits));
  const { message, name: reading, login } = plan.modes;
  return {
    ...plan,
    // A dial-out must go on. The group that was meant may be in the part that is broken.
    claim: { ...plan.claim, share: isShared ? { group: "root" } : null },
    call: PLAIN_PLAN.call,
    modes: { message: asWired(message), name: asWired(reading), login: asWired(login) },
  };
}

function asWired(modes: ModeSet): ModeSet {
  const local = { set: { cflag: Control.CLOCAL } };
  return { ...changed(modes, local), kept: changed(modes.kept, local) };
}
