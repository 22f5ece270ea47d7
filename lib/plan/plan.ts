// What gettytab, gettydefs and agetty's options all compile to. Where the languages differ, a field
// here says what to do: nothing downstream knows which one a Plan came from.

import type { ModeSet } from "../termios/modes.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Issue, Template } from "./template.ts";

/** What getty does on a line from the greeting to the start of login. */
export interface Plan {
  readonly name: Bytes;
  /** The name is only a speed from the command line, and no class or label. */
  readonly isNamedBySpeed?: boolean;
  /** The plan that a BREAK leads to. Without one, a BREAK starts this plan again. */
  readonly next: Bytes | null;
  /** The plan to go back to when no name has come for a while. */
  readonly revert: { readonly to: Bytes; readonly afterMs: number } | null;
  /** Takes this plan's place if the line turns out to be a virtual console. */
  readonly onVirtualConsole: Plan | null;

  /** A way for the caller's first bytes to choose another plan. */
  readonly selection: "autobaud" | "port-selector" | null;
  /** Finds the speed from Enter: any of the usual ones and `listed`, or only a faster listed one. */
  readonly speedSearch: { readonly isAnySpeed: boolean; readonly listed: readonly number[] } | null;
  readonly modes: ModeSets;
  /** What the kernel's `console=` may decide if the speed is kept. `framing` includes RTS/CTS. */
  readonly fromKernel: "framing" | "flow-control" | "nothing";
  readonly printing: Printing;
  readonly greeting: Greeting;
  readonly editing: Editing;
  readonly learning: Learning;
  readonly timeout: Timeout | null;
  readonly admission: Admission;
  readonly ppp: Ppp | null;
  readonly login: Login;
}

/**
 * A compiled class, label or command line. Its `claim` and `call` apply to the whole line, so they
 * are copied to the Service from the line's first plan, and ignored in any other.
 */
export interface Definition extends Plan {
  readonly claim: Claim;
  readonly call: Call;
  readonly onVirtualConsole: Definition | null;
}

/** The program for callers who speak PPP. */
export interface Ppp {
  readonly program: Bytes;
  /** Start the program for every caller, with no prompt. */
  readonly atOnce: boolean;
  /** Also answer the word CLIENT, from Windows' direct cable connection, and start the program. */
  readonly answersClient: boolean;
}

/** How to take the line. On an inherited line, `access` and `evict` are ignored. */
export interface Claim {
  /** Wait this long before opening. */
  readonly delayMs: number;
  /** The device's mode while getty waits: 0600, or 0620 with the group `tty`. */
  readonly access: "root" | "tty-group";
  /** Hang up the line, which disables other processes' descriptors on it. */
  readonly evict: boolean;
  /** For the host field of utmp. */
  readonly remoteHost: Bytes | null;
  /** Let other programs use the port between calls. A null group is `dialout`, else `uucp`. */
  readonly share: { readonly group: Bytes | null } | null;
  /** `if-safe`: not on a kernel console, and not on a machine where getty starts slowly. */
  readonly hibernates: "always" | "if-safe" | "never";
}

/** Modem set-up and the wait for a caller. The steps run in this order, before the greeting. */
export interface Call {
  /** Hold speed 0 for a second, on a serial line, so that a modem hangs up. */
  readonly hangUpFirst: boolean;
  /** Sent as it is, with no answer expected. */
  readonly initString: Bytes;
  readonly initScript: ChatScript | null;
  /** When `initScript` fails, hang the modem up and try again, instead of exiting. */
  readonly recovers: boolean;
  readonly answerScript: ChatScript | null;
  /** How long to wait for a ring before the answer script; null is for ever. */
  readonly ringTimeoutMs: number | null;
  /** Answer at this ring. Null leaves it to `ringsBeforeAnswer`. */
  readonly rings: number | null;
  /** The file that says whose calls are answered. */
  readonly callersFile: Bytes | null;
  /** The time allowed for each step of a script. */
  readonly stepTimeoutMs: number;
  readonly chatLog: ChatLog;
  /** Skipped after an answer script, and on a line that has no carrier signal. */
  readonly awaitCarrier: boolean;
  /** Take the speed from a modem's CONNECT message. */
  readonly extractSpeed: boolean;
  /** Wait this long, and discard what came meanwhile. */
  readonly settleMs: number;
  /** Wait for CR or LF. */
  readonly awaitReturn: boolean;
}

export type ChatScript = readonly ChatStep[];

/** Wait for some text, or send `parts` with a pause between each and the next. */
export type ChatStep =
  | { readonly kind: "expect"; readonly text: Bytes }
  | { readonly kind: "send"; readonly parts: readonly Bytes[] };

/** Which parts of a chat go to the debug log. */
export interface ChatLog {
  readonly received: boolean;
  readonly sends: boolean;
  readonly expects: boolean;
  readonly scripts: boolean;
}

export interface ModeSets {
  /** While the banner is written. */
  readonly message: ModeSet;
  /** While the name is read. With `PARMRK`, a marked BREAK or framing error counts as a BREAK. */
  readonly name: ModeSet;
  /** For login, before anything is learnt from the name: see `loginModes`. */
  readonly login: ModeSet;
}

export type Parity = "none" | "even" | "odd";

/** How getty writes its own output. */
export interface Printing {
  /** The parity bit that getty makes itself. */
  readonly parity: Parity;
  /** One write for each byte. */
  readonly unbuffered: boolean;
  /** Whether getty adds a CR to a lone LF when `ONLCR` is off. */
  readonly bareNewlines: "keep" | "add-return";
  readonly delays: Delays;
}

/** The 4.3BSD driver's delay algorithms, by their numbers (CR1 is 1); 0 is no delay. */
export interface Delays {
  readonly carriageReturn: number;
  readonly newline: number;
  readonly tab: number;
  readonly formFeed: number;
}

/** What the caller is shown, in this order. */
export interface Greeting {
  readonly clear: Template;
  /** Clear the screen at the first greeting and for a redraw, but not when asking again. */
  readonly clearOnce: boolean;
  /** Send `byte` for `ms` after `clear`, while the terminal clears its screen. */
  readonly padding: { readonly ms: number; readonly byte: Bytes };
  readonly lead: Bytes;
  readonly issue: Issue | null;
  readonly issueOnce: boolean;
  /** A shell command that writes straight to the line. */
  readonly command: Bytes | null;
  readonly banner: Template;
  /** Ask for a key before prompting. */
  readonly awaitKey: boolean;
  /** Shown instead of the prompt while the login program is missing. Null is a default text. */
  readonly noLoginMessage: Bytes | null;
  readonly prompt: Template;
  /** After the first prompt, wait this long and discard what came. */
  readonly flushAfterMs: number;
  /** Leave colour out, whatever the terminal's type. */
  readonly isPlain: boolean;
  /** Show only ASCII, even if neither the modes nor `Printing.parity` use the eighth bit. */
  readonly isAscii: boolean;
}

/** How the name is read. BS, DEL, ^U, ^C, ^D and the name modes' own characters always work. */
export interface Editing {
  /**
   * `eight` keeps all bits, `seven` strips the top one, and `detect` tells UTF-8 from parity by the
   * bytes. `eight-or-parity` detects too, but reads a name without parity as `eight` does.
   */
  readonly bits: "eight" | "seven" | "detect" | "eight-or-parity";
  readonly moreEraseKeys: Bytes;
  readonly moreKillKeys: Bytes;
  /** `reprompt` shows a new prompt after the kill key, and assumes paper below 1200 baud. */
  readonly style: "reprompt" | "rub-out";
  readonly dropBlanks: boolean;
  readonly endOfFile: "anywhere" | "when-empty";
  readonly nulIsBreak: boolean;
  /**
   * Whether a name in capitals is made small. `confirm` asks once more; `always` folds any name.
   */
  readonly capitals: "keep" | "fold" | "confirm" | "always";
  /** Ask again unless the name has a letter or a digit. */
  readonly needsAlphanumeric: boolean;
  /** What an empty name stands for. */
  readonly defaultName: Bytes | null;
}

/** What getty learns from the typed name for login's modes. Detected parity is always applied. */
export interface Learning {
  /** A name ended by CR turns on `ICRNL` and `ONLCR`. */
  readonly returnKey: boolean;
  /** The keys that were used to erase and to kill become login's erase and kill characters. */
  readonly eraseKey: boolean;
  readonly killKey: boolean;
  /** As `eraseKey`, but only for BS and DEL. */
  readonly backspace: boolean;
  /** A name in capitals turns case mapping on, and any small letter turns it off. */
  readonly letterCase: boolean;
}

export interface Timeout {
  readonly ms: number;
  /** Each prompt starts the clock again. Otherwise only the first does. */
  readonly restarts: boolean;
  /** Set speed 0, which drops DTR, before exiting. */
  readonly hangsUp: boolean;
}

/** Where the name comes from. */
export type Admission =
  | { readonly kind: "ask" }
  /** No password. `announce` shows the prompt, the user and "(automatic login)". */
  | { readonly kind: "automatic"; readonly user: Bytes; readonly announce: boolean }
  /** Show the banner, and let login ask for the name. */
  | { readonly kind: "nameless" }
  /** Show nothing, and start the program at once. */
  | { readonly kind: "silent" };

/** The program that getty becomes. */
export interface Login {
  /** The first of these that exists. */
  readonly programs: readonly Bytes[];
  /** Its `argv[0]`; null is its path. */
  readonly title: Bytes | null;
  /** The first arguments. For a typed name, `-- NAME` follows them. */
  readonly options: readonly Bytes[];
  /** The arguments before the user's name for an automatic login, such as `-f`. */
  readonly trustOptions: readonly Bytes[];
  /** Replaces `options`, `trustOptions` and the name. `\u` stands for the name. */
  readonly customArguments: readonly Bytes[] | null;
  /** `TERM`, whatever the terminal answers to a probe. */
  readonly terminalType: Bytes | null;
  /** `TERM` if neither `terminalType` nor a probe gives one. Null keeps the inherited value. */
  readonly defaultTerminalType: Bytes | null;
  readonly probeTerminal: boolean;
  /** `NAME=VALUE` items, each replacing what came before, `TERM` included. */
  readonly environment: readonly Bytes[];
  /** Leave out the variables that the service manager meant for getty alone. */
  readonly hidesService: boolean;
  readonly root: Bytes | null;
  readonly directory: Bytes | null;
  readonly niceness: number;
  /** Runs the program as this user, who also gets the line. Null is root. */
  readonly user: Bytes | null;
}

/** A caller who gives no name must not keep a shared port for ever. */
const SHARED_TIMEOUT: Timeout = { ms: 60_000, restarts: false, hangsUp: true };

export function timeoutOf({ timeout }: Plan, { isShared }: { isShared: boolean }): Timeout | null {
  return timeout ?? (isShared ? SHARED_TIMEOUT : null);
}

/** The most bytes that a file of callers may have. */
export const CALLERS_LIMIT = 1024 * 1024;

/** How many rings to wait for. Null means to run the answer script at the first byte. */
export function ringsBeforeAnswer({ rings, callersFile, answerScript }: Call): number | null {
  // The caller's number comes between the first ring and the second.
  if (callersFile !== null) return Math.max(rings ?? 2, 2);
  const first = answerScript?.[0];
  return rings ?? (first?.kind === "expect" && first.text.trim() === "RING" ? 1 : null);
}
