// The one list of capabilities. Parsing, `--check`, `--dump-flags` and gettytab(5) all read it.

/** A character is a string of which only the first byte counts. */
export type CapabilityType = "boolean" | "number" | "string" | "character";

/** What there is to know about one capability. */
export interface CapabilityInfo<Type extends CapabilityType = CapabilityType> {
  /** How its field is written. */
  readonly type: Type;
  /** What it means, in at most 38 columns. */
  readonly summary: string;
  /** Why Linux ignores it, or null if it works. */
  readonly noEffect: string | null;
  /** The systems whose getty acts on it; none for our own. */
  readonly systems: readonly string[];
  /** More for the manual page, with literal text in backquotes. */
  readonly detail: string | null;
}

const OLD = ["4.3BSD"];
const NET = ["NetBSD"];
const FREE = ["FreeBSD", "Darwin"];
const UTEK = ["UTek"];
const OURS: readonly string[] = [];
const OLD_AND_NET = [...OLD, ...NET];
const NET_AND_FREE = [...NET, ...FREE];
const NOT_OPEN = [...OLD, ...NET_AND_FREE];
const MODERN = [...NET, "OpenBSD", ...FREE];
const ALL = [...OLD, ...MODERN];

function row<Type extends CapabilityType>(
  type: Type,
  systems: readonly string[],
  summary: string,
  { noEffect, detail }: { noEffect?: string; detail?: string } = {},
): CapabilityInfo<Type> {
  return { type, summary, noEffect: noEffect ?? null, systems, detail: detail ?? null };
}

const ROWS = {
  ab: row("boolean", ALL, "find the speed from a typed Return", {
    detail: "The line must be at 2400 baud. getty waits five seconds for a Return and goes on " +
      "with `300-baud`, `1200-baud`, `2400-baud`, `4800-baud` or `9600-baud`. It then " +
      "prompts even if that class is missing or has `ab` too. The chosen class loses its " +
      "`al` unless this one has one.",
  }),
  ac: row("string", FREE, "chat script that answers a call", {
    detail:
      "Takes the place of the wait for carrier. It runs at a ring if it begins by waiting for " +
      "`RING`, and otherwise once the modem has anything to say. If it fails, getty resets the " +
      "modem and waits for the next call.",
  }),
  al: row("string", NET_AND_FREE, "log this user in with no password", {
    detail: "An empty value is the same as none. A name that starts with a hyphen, or has no " +
      "letter or digit, is fatal.",
  }),
  "any-speed": row("boolean", OURS, "find the caller's speed and parity from Enter", {
    detail: "As `--any-speed` in getty(8). `nx`, `ab` and `ps` then have no effect.",
  }),
  ap: row("boolean", ALL, "seven bits, any parity accepted", {
    detail: "Output has even parity, or odd with `op`.",
  }),
  b2: row("character", NET, "second extra end-of-line character", { detail: "Off by default." }),
  bd: row("number", OLD, "backspace delay", {
    noEffect: "Linux never pauses after a backspace",
    detail: "The value 1 sets BS1.",
  }),
  bk: row("character", ALL, "extra end-of-line character", { detail: "Off by default." }),
  c0: row("number", MODERN, "exact control flags for messages"),
  c1: row("number", MODERN, "exact control flags for the name"),
  c2: row("number", MODERN, "exact control flags for login"),
  callers: row("string", OURS, "file of numbers to answer or refuse", {
    detail: "With `ac`; see CALLS. It implies at least `rings#2`.",
  }),
  cb: row("boolean", OLD, "echo erase as a backspace", { noEffect: "termios has no such mode" }),
  cd: row("number", OLD, "carriage-return delay", {
    detail: "1 to 3 choose CR1 to CR3. Larger values are milliseconds: up to 83 is CR1 (83 ms), " +
      "up to 166 is CR2 (166 ms), and more is CR3 (fill characters).",
  }),
  ce: row("boolean", ALL, "erase rubs out on the screen", { detail: "Sets ECHOE for login." }),
  ck: row("boolean", ALL, "kill rubs out the whole line", {
    detail: "Sets ECHOKE and ECHOK for login. Linux wipes the line only with `ce` as well.",
  }),
  cl: row("string", ALL, "string that clears the screen", {
    detail: "A leading number is a delay in milliseconds, at most 10000, which is filled with " +
      "`pc`.",
  }),
  co: row("boolean", ALL, "newline after the prompt", {
    detail: "One LF, as every BSD sends, though NetBSD's manual says CR LF.",
  }),
  cs: row("boolean", NET, "clear the screen through terminfo", {
    detail: "The type is `tt`, or else the inherited TERM; NetBSD takes it from its ttys file.",
  }),
  ct: row("number", FREE, "seconds for each step of a chat", {
    detail: "The default, also meant by 0, is 10.",
  }),
  dc: row("number", FREE, "what to log of a chat", {
    detail: "The sum of 1 for bytes received, 2 for what is sent, 4 for what is expected and 8 " +
      "for whole scripts, logged at debug priority.",
  }),
  de: row("number", FREE, "seconds to wait before the banner", {
    detail: "What arrives meanwhile is thrown away.",
  }),
  "detect-terminal": row("boolean", OURS, "learn parity and Backspace from a name", {
    detail: "A name typed with seven bits and parity is accepted, and login gets that framing, " +
      "unless the class has `ep`, `op` or `ap` in force. If BS or DEL erased a character of the " +
      "name, that key becomes login's erase key. Nothing else changes.",
  }),
  df: row("string", FREE, "format of the date in %d", {
    detail: "As for strftime(3). The default is `%+`, the form that date(1) prints, which works " +
      "although glibc lacks it. NetBSD and OpenBSD have a fixed format of their own.",
  }),
  "direct-cable": row("boolean", OURS, "answer Windows' direct cable connection", {
    detail:
      "With `pp`, the word `CLIENT` is answered with `CLIENTSERVER`, and that program starts.",
  }),
  ds: row("character", ALL, "delayed-suspend character", {
    noEffect: "Linux has no delayed suspend",
  }),
  dx: row("boolean", ALL, "only the start key resumes output", {
    detail: "Clears IXANY for login, as in 4.3BSD; the later systems change an unrelated bit.",
  }),
  ec: row("boolean", ALL, "leave echo off for login", { detail: "getty still echoes the name." }),
  ep: row("boolean", ALL, "seven bits, even parity"),
  er: row("character", ALL, "erase character", {
    detail: "Default `^?`. BS and DEL erase in the name as well.",
  }),
  et: row("character", ALL, "end-of-file character", {
    detail: "Default `^D`. At the prompt it makes getty exit with status 0.",
  }),
  ev: row("string", ALL, "variables for login's environment", {
    detail: "Items of the form NAME=VALUE, separated by commas. A later one replaces an earlier " +
      "or inherited one.",
  }),
  f0: row("number", OLD_AND_NET, "old-style mode word for messages", {
    detail: "Honoured as in 4.3BSD and NetBSD, with the high half used in all three sets.",
  }),
  f1: row("number", OLD_AND_NET, "old-style mode word for the name"),
  f2: row("number", OLD_AND_NET, "old-style mode word for login"),
  fd: row("number", OLD, "form-feed delay", {
    detail: "Any value but 0 sets FF1 and VT1, a pause of about two seconds.",
  }),
  fl: row("character", ALL, "discard-output character", {
    noEffect: "Linux stores the character but never discards output",
    detail: "Default `^O`.",
  }),
  hc: row("boolean", ALL, "do not hang up on the last close", { detail: "Clears HUPCL." }),
  he: row("string", NOT_OPEN, "how to edit the host name", {
    detail: "A value with `@` or `#` is a template, as in 4.3BSD and NetBSD: `@` copies a " +
      "character of the name, `#` skips one, anything else is inserted, and the rest of " +
      "the name follows. Otherwise a value with a regular expression's special characters " +
      "is a POSIX extended expression, as in FreeBSD, and gives its first group or else " +
      "the whole match. An expression that could crash or stall regcomp(3) is refused, and the " +
      "name is shown as it is: one with a back-reference, or with large or nested repeats. " +
      "The limit is lower without a leading `^`, with an anchor inside, and for a name of " +
      "more than 64 bytes. " +
      "Any other value is a prefix.",
  }),
  hibernate: row("boolean", OURS, "hibernate even on a kernel console", {
    detail: "As `--hibernate` in getty(8).",
  }),
  hn: row("string", ALL, "host name for %h", {
    detail: "The default is the system's, or `Amnesiac` if that is empty.",
  }),
  ht: row("boolean", ALL, "the terminal has real tabs", {
    detail: "Without it the kernel expands them to spaces (TAB3).",
  }),
  hw: row("boolean", FREE, "RTS/CTS flow control", {
    detail: "Sets CRTSCTS. Without it the flag is cleared, as in FreeBSD; NetBSD and OpenBSD " +
      "leave it alone. In a BSD/OS table it means hardwired, which is `nc` here.",
  }),
  i0: row("number", MODERN, "exact input flags for messages"),
  i1: row("number", MODERN, "exact input flags for the name"),
  i2: row("number", MODERN, "exact input flags for login"),
  ic: row("string", FREE, "chat script that sets up the modem", {
    detail: "Runs when getty has opened the line, and after a failed call. A failure is fatal.",
  }),
  if: row("string", NET_AND_FREE, "file to show before the banner", {
    detail: "Shown once, and skipped if unreadable. The `%` escapes work in it, and so do the " +
      "backslash escapes of agetty(8), which Linux issue files use.",
  }),
  ig: row("boolean", ALL, "drop blanks from the name", {
    detail: "Control characters are dropped in any case.",
  }),
  im: row("string", ALL, "banner", { detail: "Shown before each prompt, with `%` escapes." }),
  iM: row("string", FREE, "command that writes a banner", {
    detail: "Run by `/bin/sh` before `im`, with its output going straight to the line. " +
      "It has ten seconds.",
  }),
  in: row("character", ALL, "interrupt character", { detail: "Default `^C`." }),
  is: row("number", ALL, "input speed", {
    detail: "Takes the place of `sp`, even when inherited.",
  }),
  kl: row("character", ALL, "kill character", {
    detail: "Default `^U`, which always restarts the name too.",
  }),
  l0: row("number", MODERN, "exact local flags for messages"),
  l1: row("number", MODERN, "exact local flags for the name"),
  l2: row("number", MODERN, "exact local flags for login"),
  lc: row("boolean", ALL, "the terminal has small letters", {
    detail: "Without it a name typed all in capitals is folded to small letters. FreeBSD's " +
      "manual calls it unsupported; it works there and here.",
  }),
  lm: row("string", ALL, "prompt", {
    detail: "With `%` escapes. The default is `login:` and a space.",
  }),
  ln: row("character", ALL, "literal-next character", { detail: "Default `^V`." }),
  lo: row("string", ALL, "login program", {
    detail: "A path, without arguments. The default is `/bin/login`; that and `/usr/bin/login` " +
      "stand in for each other. It gets `-p -- NAME`, or `-p -f -- NAME` with `al`.",
  }),
  Lo: row("string", FREE, "locale for %d", { detail: "The default is `C`." }),
  mb: row("boolean", MODERN, "carrier controls the flow of output", {
    noEffect: "Linux has no flow control by carrier",
  }),
  nc: row("boolean", FREE, "the line has no carrier signal", {
    detail: "Sets CLOCAL. Without it getty clears the flag and waits for carrier, as FreeBSD " +
      "does, so a NetBSD or OpenBSD table needs it added for a three-wire line.",
  }),
  nd: row("number", OLD, "newline delay", {
    detail: "1 to 3 choose NL1 (50 to 100 ms, by column) to NL3. Larger values are milliseconds: " +
      "up to 100 is NL2 (100 ms), and more is NL3 (no pause). Linux stores all three as NL1.",
  }),
  nl: row("boolean", ALL, "the terminal has a newline key", {
    detail: "Clears ICRNL and ONLCR. Login gets them back if the name ends with CR.",
  }),
  nn: row("boolean", NET, "leave it to login to ask the name", {
    detail: "The banner is shown but not the prompt. `al` takes precedence.",
  }),
  np: row("boolean", MODERN, "eight bits, no parity", {
    detail: "Wins over the other parities. Unlike on BSD the name keeps all eight bits, so it " +
      "may be UTF-8.",
  }),
  nx: row("string", ALL, "class to change to on BREAK", {
    detail: "A NUL counts as a BREAK. Without `nx` the same class starts again, although the " +
      "BSD manuals give `default` as its default. `hibernate`, `share`, `share-group` and " +
      "`stay-resident` count only in the class that getty starts with.",
  }),
  o0: row("number", MODERN, "exact output flags for messages"),
  o1: row("number", MODERN, "exact output flags for the name"),
  o2: row("number", MODERN, "exact output flags for login"),
  op: row("boolean", ALL, "seven bits, odd parity"),
  os: row("number", ALL, "output speed", {
    detail: "Takes the place of `sp`, even when inherited.",
  }),
  pc: row("character", ALL, "pad character for the cl delay", { detail: "NUL by default." }),
  pe: row("boolean", ALL, "erase as on paper", { detail: "Sets ECHOPRT for login." }),
  pf: row("number", ALL, "seconds to ignore input at first", {
    detail: "After the first prompt only, getty waits this long and discards what came. Of the " +
      "originals only 4.3BSD discards.",
  }),
  pl: row("boolean", FREE, "start PPP without prompting", { detail: "Needs `pp`." }),
  "plain-banner": row("boolean", OURS, "leave colour out of the greeting", {
    detail: "Sequences for colour, bold and the like are left out of `if`, `im` and `lm`. That " +
      "is always so where TERM is `dumb`.",
  }),
  "plain-name": row("boolean", OURS, "# and @ are ordinary in a name", {
    detail: "Without it `#` erases a character and `@` the whole name, as the manuals say, " +
      "although FreeBSD and OpenBSD no longer do so.",
  }),
  pp: row("string", NET_AND_FREE, "program for callers who speak PPP", {
    detail: "Started when a PPP frame arrives in place of a name, with the device as its " +
      "argument. Its environment has only what the modem reported of the call.",
  }),
  "probe-terminal": row("boolean", OURS, "ask the terminal its size and type", {
    detail: "Done once the name is entered. `tt` wins over the answer.",
  }),
  ps: row("boolean", ALL, "a port selector announces the speed", {
    detail: "A line such as `B9600` chooses `std.9600`, and any other text chooses `default`. " +
      "getty gives up after five minutes. As with `ab`, a caller cannot choose an `al`.",
  }),
  qu: row("character", ALL, "quit character", { detail: "Default `^\\`." }),
  "recover-modem": row("boolean", OURS, "keep trying a modem that misses a command", {
    detail: "Each step of `ic` waits at most 3 seconds. After a failure getty drops DTR, sends " +
      "`+++` and `ATH`, and tries again: at once, and then after pauses that grow to a minute. " +
      "A ring ends the pause.",
  }),
  rings: row("number", OURS, "answer at this ring", {
    detail: "With `ac`. Ten seconds without a ring start the count again.",
  }),
  rp: row("character", ALL, "reprint character", { detail: "Default `^R`." }),
  rt: row("number", FREE, "seconds to wait for a ring", {
    detail: "With `ac`. When it runs out getty exits with status 0, or starts over on a " +
      "shared line. The default, 0, is for ever.",
  }),
  rw: row("boolean", ALL, "read the name in cbreak mode", {
    detail: "The default is raw mode. Echo stays off either way, as in 4.3BSD, so the name is " +
      "not shown twice.",
  }),
  share: row("boolean", OURS, "let other programs use the port too", {
    detail: "As `--share` in getty(8). getty says nothing until a ring or a lone Enter comes.",
  }),
  "share-group": row("string", OURS, "group that may use a shared port", {
    detail: "With `share`. The default is `dialout`, or else `uucp`.",
  }),
  sp: row("number", ALL, "speed", {
    detail: "Any rate that the hardware can make. 0 or none keeps the line's. As in 4.3BSD, 1 " +
      "to 15 are the codes for 50 to 38400 baud, 19 is 19200 and 38 is 38400.",
  }),
  st: row("character", NET, "status character", { noEffect: "Linux has no status character" }),
  "stay-resident": row("boolean", OURS, "never hibernate", {
    detail: "As `--stay-resident` in getty(8).",
  }),
  su: row("character", ALL, "suspend character", { detail: "Default `^Z`." }),
  tc: row("string", ALL, "include another class"),
  td: row("number", OLD, "tab delay", {
    detail: "Needs `ht`. 1 to 3 choose TAB1 to TAB3. Larger values are milliseconds: up to 100 " +
      "is TAB1 (up to 150 ms, by distance), and more is TAB2 (no pause).",
  }),
  to: row("number", ALL, "seconds allowed for giving a name", {
    detail: "Counted from the first prompt, and not restarted by a BREAK as it is on BSD. getty " +
      "then hangs up and exits with status 1, or starts over on a shared line. The default, 0, " +
      "is for ever, but a minute with `share`.",
  }),
  tt: row("string", ALL, "terminal type, for TERM"),
  "two-stop-bits": row("boolean", OURS, "send two stop bits", { detail: "Sets CSTOPB." }),
  ub: row("boolean", ALL, "write each byte separately"),
  uc: row("boolean", ALL, "the terminal has only capitals", {
    detail: "The name is folded to small letters, and IUCLC, OLCUC and XCASE are set. Login " +
      "gets them unless the class has `lc` or a small letter was typed. Later manuals " +
      "call it unsupported.",
  }),
  un: row("string", UTEK, "name that an empty answer stands for", {
    detail: "Login still asks for the password.",
  }),
  user: row("string", OURS, "run the program as this user", {
    detail:
      "As `--user` in getty(8). It is for a program given by `lo`, since login itself needs " +
      "root. It holds for `pp` too.",
  }),
  we: row("character", ALL, "word-erase character", { detail: "Default `^W`." }),
  xc: row("boolean", ALL, "do not echo control keys as ^X", {
    detail: "Clears ECHOCTL for login.",
  }),
  xf: row("character", ALL, "stop character", { detail: "Default `^S`." }),
  xn: row("character", ALL, "start character", { detail: "Default `^Q`." }),
};

export type CapabilityName = keyof typeof ROWS;

/** The names of the capabilities of one type. */
export type NameOf<Type extends CapabilityType> = {
  [Name in CapabilityName]: typeof ROWS[Name]["type"] extends Type ? Name : never;
}[CapabilityName];

/** Every capability, by name. */
export const CAPABILITIES: ReadonlyMap<string, CapabilityInfo> = new Map(Object.entries(ROWS));
