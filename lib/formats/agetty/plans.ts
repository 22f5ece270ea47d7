// agetty's form as Plans: one for each speed that BREAK steps through, and one for a virtual
// console.

import { framed } from "../../plan/framing.ts";
import { PLAIN_PLAN } from "../../plan/plain_plan.ts";
import type { Definition } from "../../plan/plan.ts";
import type { Plans } from "../../plan/service.ts";
import { atAnySpeed } from "../../plan/speed_search.ts";
import { Input, Local } from "../../termios/flags.ts";
import { changed, type ModeSet } from "../../termios/modes.ts";
import type { Bytes } from "../../text/bytes.ts";
import { atSpeed, withControlFlags } from "./line_modes.ts";
import { overlaid, type TimeoutEffect } from "./overlay.ts";
import type { OptionSettings } from "./settings.ts";
import { type Speed, speedName } from "./speed_list.ts";

/** Plugging in a cable looks like BREAK, so the line returns to its first speed if no name comes. */
const REVERT_MS = 60_000;

const TIMEOUT: TimeoutEffect = { restarts: false, hangsUp: false };

const EVERY_INPUT_FLAG = Object.values(Input).reduce((all: number, flag) => all | flag, 0);

const COMMON: Definition = {
  ...PLAIN_PLAN,
  isNamedBySpeed: true,
  claim: { ...PLAIN_PLAN.claim, access: "tty-group", evict: false },
  greeting: {
    ...PLAIN_PLAN.greeting,
    lead: "\r\n",
    issue: { paths: "standard", percent: null },
    prompt: [{ fact: "host", style: { length: "short" } }, " login: "],
  },
  editing: { ...PLAIN_PLAN.editing, nulIsBreak: false },
  login: { ...PLAIN_PLAN.login, title: null, trustOptions: ["-f"], hidesService: false },
};

export interface AgettyLine {
  /** If empty, the line keeps its speed. */
  readonly speeds: readonly Speed[];
  /**
   * `TERM` when no operand gives it. Null keeps the inherited value. If absent, it is "linux" on a
   * virtual console and "vt102" elsewhere.
   */
  readonly defaultTerminalType?: Bytes | null;
}

export function agettyPlans(
  settings: OptionSettings,
  { speeds, defaultTerminalType }: AgettyLine,
): Plans<Definition> {
  const typed = (plan: Definition, usual: Bytes): Definition => {
    const type = defaultTerminalType === undefined ? usual : defaultTerminalType;
    return { ...plan, login: { ...plan.login, defaultTerminalType: type } };
  };
  const current: Speed = { baud: null, framing: speeds[0]?.framing ?? null };
  const wanted = settings.keepSpeed || speeds.length === 0 ? [current, ...speeds] : speeds;
  const ring = [...new Map(wanted.map((speed) => [speedName(speed), speed]))];
  const [[firstName, { baud: firstBaud }]] = ring;

  const onVirtualConsole = typed(consolePlan(settings), "linux");
  const serial = typed(serialPlan(settings, ring.length > 1), "vt102");
  const listed = speeds.flatMap(({ baud }) => baud ?? []);
  const plans = ring.map(([name, { baud, framing }], index): Definition => ({
    ...atSpeed(framing === null ? serial : framed(serial, framing), baud),
    name,
    fromKernel: framing === null ? serial.fromKernel : "nothing",
    next: ring.length > 1 ? ring[(index + 1) % ring.length][0] : null,
    revert: index > 0 && firstBaud === null ? { to: firstName, afterMs: REVERT_MS } : null,
    speedSearch: ring.length > 1 ? { isAnySpeed: false, listed } : null,
    onVirtualConsole,
  })).map((plan) => settings.anySpeed ? atAnySpeed(plan, listed) : plan);
  return {
    first: plans[0],
    find: (name: Bytes): Definition | null => plans.find((plan) => plan.name === name) ?? null,
    notices: (): [] => [],
  };
}

function serialPlan(settings: OptionSettings, hasRing: boolean): Definition {
  const { message, name } = COMMON.modes;
  // With PARMRK and INPCK the kernel prefixes a BREAK or a framing error with \377 \0, so it can be
  // told from a NUL byte.
  const marks = hasRing && !settings.nulIsBreak ? Input.PARMRK | Input.INPCK : 0;
  const plan: Definition = {
    ...COMMON,
    modes: {
      message,
      name: changed(name, { set: { iflag: marks } }),
      login: serialLogin(settings),
    },
    editing: { ...COMMON.editing, bits: settings.eightBits ? "eight" : "detect" },
    learning: { ...COMMON.learning, eraseKey: true, killKey: true },
  };
  return withControlFlags(overlaid(plan, settings, TIMEOUT), settings);
}

function serialLogin({ automaticUser, skipName }: OptionSettings): ModeSet {
  const { login } = COMMON.modes;
  const isAutomatic = automaticUser !== undefined;
  // With no name typed, getty cannot see what Enter sends, so assume CR.
  const iflag = Input.IXON | Input.IXOFF | (isAutomatic || skipName ? Input.ICRNL : 0);
  return {
    ...login,
    iflag,
    lflag: Local.ISIG | Local.ICANON | Local.ECHO | Local.ECHOE | Local.ECHOK | Local.ECHOKE,
    kept: isAutomatic ? { ...login.kept, iflag: EVERY_INPUT_FLAG & ~iflag } : login.kept,
  };
}

/** A virtual console has no speed, no modem and no keys to detect. */
function consolePlan(settings: OptionSettings): Definition {
  const plan = overlaid(
    {
      ...COMMON,
      name: "virtual-console",
      greeting: {
        ...COMMON.greeting,
        // A full reset (ESC c) would take the console out of Unicode mode.
        clear: ["\x1b[r\x1b[H\x1b[J"],
        clearOnce: true,
        prompt: [{ fact: "lock-keys" }, ...COMMON.greeting.prompt],
      },
    },
    { ...settings, extractSpeed: false, awaitReturn: false, nulIsBreak: false },
    TIMEOUT,
  );
  const { keepControlFlags } = settings;
  return withControlFlags({ ...plan, learning: COMMON.learning }, { keepControlFlags });
}
