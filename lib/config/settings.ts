// Turns the given options into OptionSettings, and refuses bad values.

import type { OptionSettings } from "../formats/agetty/settings.ts";
import { isBadUser } from "../plan/login_arguments.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import type { Machine } from "./machine.ts";
import { type Given, type OptionName, writtenName } from "./options.ts";
import { Refusal } from "./refusal.ts";

/** Where to look for a program when init has given no `PATH`. */
const USUAL_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/**
 * What an option sets. For a bad value the function throws `Expected`, which describes a good one.
 */
type OptionEffect = OptionSettings | ((value: Bytes, machine: Machine) => OptionSettings);

class Expected extends Error {}

const EFFECTS: Partial<Record<OptionName, OptionEffect>> = {
  "local-line": (mode) => ({ localLine: localLine(mode) }),
  "flow-control": { flowControl: true },
  "any-speed": { anySpeed: true },
  "keep-baud": { keepSpeed: true },
  "noreset": { keepControlFlags: true },
  "8bits": { eightBits: true },
  "nul-is-break": { nulIsBreak: true },
  "hangup": { evict: true },
  "nohangup": { evict: false },
  "share": (group) => ({ share: { group: accountName(group, "group") || null } }),
  "hibernate": { hibernates: true },
  "stay-resident": { staysResident: true },
  "delay": (time) => ({ delayMs: milliseconds(time) }),
  "timeout": (time) => ({ timeoutMs: milliseconds(time) }),
  "init-string": (text) => ({ initString: unescaped(text) }),
  "extract-baud": { extractSpeed: true },
  "wait-cr": { awaitReturn: true },
  "issue-file": (paths) => ({ issuePaths: paths.match(/[^:]+/g) ?? [] }),
  "noissue": { noIssue: true },
  "noclear": { noClear: true },
  "nonewline": { noNewline: true },
  "login-pause": { awaitKey: true },
  "nohints": { noHints: true },
  "nohostname": { noHostname: true },
  "long-hostname": { longHostname: true },
  "nologin-message": (text) => ({ noLoginMessage: text }),
  "erase-chars": (keys) => ({ eraseKeys: keys }),
  "kill-chars": (keys) => ({ killKeys: keys }),
  "detect-case": { detectCase: true },
  "login-program": (program, machine) => ({ programs: candidates(program, machine) }),
  "login-options": (words) => ({ customArguments: words.match(/[^ \t-\r]+/g) ?? [] }),
  "autologin": (user) => ({
    automaticUser: automaticUser(user),
    mentionsAutomaticLogin: true,
  }),
  "skip-login": { skipName: true },
  "probe-terminal": { probeTerminal: true },
  "host": (host) => ({ remoteHost: host || undefined }),
  "remote": { tellRemote: true },
  "user": (user) => ({ user: programUser(user) }),
  "chroot": (path) => ({ root: directory(path) }),
  "chdir": (path) => ({ directory: directory(path) }),
  "nice": (amount) => ({ niceness: niceness(amount) }),
};

/** A later option overrides an earlier one. */
export function settingsOf(given: readonly Given[], machine: Machine): OptionSettings {
  return Object.assign({}, ...given.map((use) => effectOf(use, machine)));
}

function effectOf(use: Given, machine: Machine): OptionSettings {
  const effect = EFFECTS[use.option.long] ?? {};
  const value = use.value ?? "";
  try {
    return typeof effect === "function" ? effect(value, machine) : effect;
  } catch (error) {
    if (!(error instanceof Expected)) throw error;
    throw new Refusal(`Option "${writtenName(use)}" needs ${error.message}, not ${quoted(value)}`);
  }
}

/** agetty itself wants `-L=never` and `--local-line==never`, though its manual says otherwise. */
function localLine(value: Bytes): OptionSettings["localLine"] {
  const mode = value.replace(/^=/, "") || "always";
  if (mode === "always" || mode === "never" || mode === "auto") return mode;
  throw new Expected("always, never or auto");
}

function milliseconds(seconds: Bytes): number {
  if (/^ *\+?\d+$/.test(seconds) && Number(seconds) < 2 ** 32) return Number(seconds) * 1000;
  throw new Expected("a whole number of seconds");
}

function niceness(amount: Bytes): number {
  if (/^ *[+-]?\d{1,9}$/.test(amount)) return Number(amount);
  throw new Expected("a whole number");
}

/** A leading "-" means that the option took the next one as its value, as uugetty's `-r` does. */
function directory(path: Bytes): Bytes | undefined {
  if (path[0] === "-") throw new Expected("a directory");
  return path || undefined;
}

function accountName(name: Bytes, kind: "user" | "group"): Bytes {
  if (/^ *-|[^ -~\x80-\xff]/.test(name)) throw new Expected(`a ${kind}'s name`);
  return name;
}

/** `-a "$NAME"` with NAME unset gives an empty name. That means no automatic login. */
function automaticUser(name: Bytes): Bytes | undefined {
  if (name !== "" && isBadUser(name)) throw new Expected("a user's name");
  return accountName(name, "user") || undefined;
}

/** `--user "$NAME"` with NAME unset gives an empty name. Refuse it, or the program runs as root. */
function programUser(name: Bytes): Bytes {
  if (name === "") throw new Expected("a user's name");
  return accountName(name, "user");
}

/** agetty has only octal escapes. These are added because modem commands are often written so. */
const LETTER_ESCAPES: Readonly<Record<string, Bytes>> = { "\\": "\\", r: "\r", n: "\n", t: "\t" };

function unescaped(text: Bytes): Bytes {
  return text.replace(
    /\\([0-7]{1,3}|[\\rnt])/g,
    (_: Bytes, code: Bytes): Bytes =>
      LETTER_ESCAPES[code] ?? String.fromCharCode(parseInt(code, 8) & 0xff),
  );
}

/** Relative entries of `PATH` are skipped: root must not run a file of the working directory. */
export function candidates(program: Bytes, machine: Machine): Bytes[] {
  if (program === "" || program[0] === "-") throw new Expected("a program");
  if (program.includes("/")) return [program];
  const absolute = (path: Bytes): Bytes[] => path.split(":").filter((entry) => entry[0] === "/");
  const directories = absolute(machine.variable("PATH") ?? "");
  return (directories.length > 0 ? directories : absolute(USUAL_PATH))
    .map((directory) => `${directory}/${program}`);
}
