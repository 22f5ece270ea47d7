// From a class's settings to its Plan.

import { programOfRoot } from "../../plan/grant.ts";
import { type Password, passwordOf } from "../../plan/password.ts";
import { PLAIN_PLAN } from "../../plan/plain_plan.ts";
import type {
  Admission,
  Call,
  Definition,
  Editing,
  Greeting,
  Login,
  Parity,
} from "../../plan/plan.ts";
import { atAnySpeed } from "../../plan/speed_search.ts";
import { Control } from "../../termios/flags.ts";
import type { Bytes } from "../../text/bytes.ts";
import { parseChat } from "./chat.ts";
import { delaysOf } from "./delays.ts";
import { greetingOf } from "./greeting.ts";
import { modeSetsOf, overrideOf } from "./mode_sets.ts";
import { type ClassSettings, PARITY_GROUP } from "./settings.ts";

export function compile(name: Bytes, settings: ClassSettings): Definition {
  const plan = compileLazily(name, settings);
  return settings.flag("any-speed") ? atAnySpeed(plan) : plan;
}

/**
 * The parts that parse strings are built on first use. Otherwise listing a table would parse a
 * long banner once for each class that inherits it.
 */
function compileLazily(name: Bytes, settings: ClassSettings): Definition {
  const isLoginExact = overrideOf(settings, 2) !== null;
  const seconds = settings.number("to");
  let call: Call | undefined;
  let greeting: Greeting | undefined;
  let login: Login | undefined;
  return {
    ...PLAIN_PLAN,
    name,
    next: settings.string("nx") || null,
    claim: {
      ...PLAIN_PLAN.claim,
      share: settings.flag("share") ? { group: settings.string("share-group") || null } : null,
      hibernates: settings.flag("stay-resident")
        ? "never"
        : settings.flag("hibernate")
        ? "always"
        : "if-safe",
    },
    get call(): Call {
      return call ??= callOf(settings);
    },
    selection: settings.flag("ab") ? "autobaud" : settings.flag("ps") ? "port-selector" : null,
    modes: modeSetsOf(settings),
    printing: {
      ...PLAIN_PLAN.printing,
      parity: softwareParityOf(settings),
      unbuffered: settings.flag("ub"),
      delays: delaysOf(settings),
    },
    get greeting(): Greeting {
      return greeting ??= greetingOf(settings);
    },
    editing: editingOf(settings),
    learning: {
      ...PLAIN_PLAN.learning,
      returnKey: !isLoginExact,
      backspace: settings.flag("detect-terminal"),
      letterCase: !isLoginExact && settings.flag("uc") && !settings.flag("lc"),
    },
    timeout: seconds ? { ms: seconds * 1000, restarts: false, hangsUp: true } : null,
    admission: admissionOf(settings),
    ppp: pppOf(settings),
    get login(): Login {
      return login ??= loginOf(settings);
    },
  };
}

/** The same as `passwordOf(compile(...))`, without the cost of the modes. */
export function passwordOfClass(settings: ClassSettings): Password {
  const login = { ...PLAIN_PLAN.login, programs: loginPrograms(settings.string("lo")) };
  return passwordOf({ admission: admissionOf(settings), ppp: pppOf(settings), login });
}

/** The same as `programOfRoot(compile(...))`. */
export function programOfRootIn(settings: ClassSettings): Bytes | null {
  return programOfRoot({ login: loginOf(settings), ppp: pppOf(settings) });
}

function pppOf(settings: ClassSettings): Definition["ppp"] {
  const program = settings.string("pp");
  return program
    ? { program, atOnce: settings.flag("pl"), answersClient: settings.flag("direct-cable") }
    : null;
}

function callOf(settings: ClassSettings): Call {
  const [init, answer] = [settings.string("ic"), settings.string("ac")];
  const debug = settings.number("dc") ?? 0;
  const isLocal = settings.flag("nc") || (overrideOf(settings, 0)?.cflag ?? 0) & Control.CLOCAL;
  return {
    ...PLAIN_PLAN.call,
    initScript: init ? parseChat(init) : null,
    recovers: settings.flag("recover-modem"),
    answerScript: answer ? parseChat(answer) : null,
    ringTimeoutMs: (settings.number("rt") ?? 0) * 1000 || null,
    rings: settings.number("rings") || null,
    callersFile: settings.string("callers") || null,
    stepTimeoutMs: (settings.number("ct") ?? 0) * 1000 || PLAIN_PLAN.call.stepTimeoutMs,
    chatLog: {
      received: (debug & 1) !== 0,
      sends: (debug & 2) !== 0,
      expects: (debug & 4) !== 0,
      scripts: (debug & 8) !== 0,
    },
    awaitCarrier: !isLocal,
    settleMs: (settings.number("de") ?? 0) * 1000,
  };
}

function softwareParityOf(settings: ClassSettings): Parity {
  return settings.flag("np") ? "none" : settings.flag("op") ? "odd" : "even";
}

function editingOf(settings: ClassSettings): Editing {
  // `#` erases and `@` kills, unless the class says the opposite with `kl=#` or `er=@`.
  const traditional = (key: Bytes, rival: "er" | "kl"): Bytes =>
    settings.flag("plain-name") || settings.string(rival)?.[0] === key ? "" : key;
  return {
    ...PLAIN_PLAN.editing,
    bits: bitsOf(settings),
    moreEraseKeys: traditional("#", "kl"),
    moreKillKeys: traditional("@", "er"),
    style: "reprompt",
    dropBlanks: settings.flag("ig"),
    capitals: settings.flag("uc") ? "always" : settings.flag("lc") ? "keep" : "fold",
    needsAlphanumeric: true,
    defaultName: settings.string("un") || null,
  };
}

/** A class that names a parity has no need to detect one. */
function bitsOf(settings: ClassSettings): Editing["bits"] {
  const isEight = settings.flag("np");
  const hasParity = !isEight && PARITY_GROUP.some((name) => settings.flag(name));
  if (settings.flag("detect-terminal") && !hasParity) return "eight-or-parity";
  return isEight ? "eight" : "seven";
}

function admissionOf(settings: ClassSettings): Admission {
  const user = settings.string("al");
  if (user) return { kind: "automatic", user, announce: false };
  return { kind: settings.flag("nn") ? "nameless" : "ask" };
}

function loginOf(settings: ClassSettings): Login {
  return {
    ...PLAIN_PLAN.login,
    programs: loginPrograms(settings.string("lo")),
    options: ["-p"],
    terminalType: settings.string("tt") || null,
    probeTerminal: settings.flag("probe-terminal"),
    environment: (settings.string("ev") ?? "").split(",").filter(isAssignment),
    user: settings.string("user") || null,
  };
}

/** Systems differ on where login lives, so both of the usual places are tried. */
export function loginPrograms(path: Bytes | null): readonly Bytes[] {
  const usual = PLAIN_PLAN.login.programs;
  if (!path) return usual;
  return usual.includes(path) ? [path, ...usual.filter((other) => other !== path)] : [path];
}

export function isAssignment(item: Bytes): boolean {
  return item.indexOf("=") > 0;
}
