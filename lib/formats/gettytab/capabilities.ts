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
    detail: "The line must be at 2400 baud. getty waits five seconds for a Return, and changes " +
      "to the class `300-baud`, `1200-baud`, `2400-baud`, `4800-baud` or `9600-baud`. A " +
      "prompt follows even if that class is missing.",
  }),
  ac: row("string", FREE, "chat script that answers a call", {
    detail: "Replaces the wait for carrier. A script that begins with `RING` runs at a ring; " +
      "other scripts run when the modem sends anything.",
  }),
  al: row("string", NET_AND_FREE, "log this user in with no password", {
    detail: "An empty value is ignored. A name that starts with a hyphen, or has no letter or " +
      "digit, is a fatal error.",
  }),
  "any-speed": row("boolean", OURS, "find the caller's speed and parity from Enter", {
    detail: "As `--any-speed` in getty(8). `nx`, `ab` and `ps` then have no effect.",
  }),
  ap: row("boolean", ALL, "seven bits, any parity accepted", {
    detail: "Output has even parity, or odd with `op`.",
  }),
  b2: row("character", NET, "second extra end-of-line character", { detail: "Off by default." }),
  bd: row("number", OLD, "backspace delay", { noEffect: "Linux never pauses after a backspace" }),
  bk: row("character", ALL, "extra end-of-line character", { detail: "Off by default." }),
  c0: row("number", MODERN, "exact control flags for messages"),
  c1: row("number", MODERN, "exact control flags for the name"),
  c2: row("number", MODERN, "exact control flags for login"),
  callers: row("string", OURS, "file of numbers to answer or refuse", {
    detail: "Needs `ac`; see CALLS. Implies at least `rings#2`.",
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
    detail: "A leading number is a delay in milliseconds, at most 10000, during which getty " +
      "sends `pc`.",
  }),
  co: row("boolean", ALL, "newline after the prompt", { detail: "Sends one LF." }),
  cs: row("boolean", NET, "clear the screen through terminfo", {
    detail: "The terminal type is `tt`, or else the inherited TERM.",
  }),
  ct: row("number", FREE, "seconds for each step of a chat", { detail: "Unset or 0 means 10." }),
  dc: row("number", FREE, "what to log of a chat", {
    detail: "The sum of 1 for bytes received, 2 for what is sent, 4 for what is expected and 8 " +
      "for whole scripts, logged at debug priority.",
  }),
  de: row("number", FREE, "seconds to wait before the banner", {
    detail: "Input during the wait is discarded.",
  }),
  "detect-terminal": row("boolean", OURS, "learn parity and Backspace from a name", {
    detail: "If the name is typed with seven bits and parity, login gets that framing, unless " +
      "`ep`, `op` or `ap` applies. If BS or DEL was used in the name, that key becomes login's " +
      "erase key.",
  }),
  df: row("string", FREE, "format of the date in %d", {
    detail: "As for strftime(3). The default is `%+`, the format of date(1).",
  }),
  "direct-cable": row("boolean", OURS, "answer Windows' direct cable connection", {
    detail: "With `pp`, getty answers `CLIENT` with `CLIENTSERVER` and starts the PPP program.",
  }),
  ds: row("character", ALL, "delayed-suspend character", {
    noEffect: "Linux has no delayed suspend",
  }),
  dx: row("boolean", ALL, "only the start key resumes output", {
    detail: "Clears IXANY for login, as in 4.3BSD.",
  }),
  ec: row("boolean", ALL, "leave echo off for login", { detail: "getty still echoes the name." }),
  ep: row("boolean", ALL, "seven bits, even parity"),
  er: row("character", ALL, "erase character", {
    detail: "Default `^?`. BS and DEL erase in the name as well.",
  }),
  et: row("character", ALL, "end-of-file character", {
    detail: "Default `^D`. At the prompt this key makes getty exit with status 0.",
  }),
  ev: row("string", ALL, "variables for login's environment", {
    detail: "NAME=VALUE items, separated by commas. A later item replaces an earlier or " +
      "inherited one.",
  }),
  f0: row("number", OLD_AND_NET, "old-style mode word for messages"),
  f1: row("number", OLD_AND_NET, "old-style mode word for the name"),
  f2: row("number", OLD_AND_NET, "old-style mode word for login"),
  fd: row("number", OLD, "form-feed delay", {
    detail: "Any value but 0 sets FF1 and VT1, a pause of about two seconds.",
  }),
  fl: row("character", ALL, "discard-output character", {
    noEffect: "Linux stores the character but never discards output",
  }),
  hc: row("boolean", ALL, "do not hang up on the last close", { detail: "Clears HUPCL." }),
  he: row("string", NOT_OPEN, "how to edit the host name", {
    detail: "A value with `@` or `#` is a template: `@` copies a character of the name, `#` " +
      "skips one, other characters are inserted, and the rest of the name follows. Otherwise, a " +
      "value with special characters is a POSIX extended regular expression, and gives its " +
      "first group or else the whole match. Other values are a prefix. getty ignores an " +
      "expression with a back-reference, or with large or nested repeats, because it could " +
      "crash or stall regcomp(3). The limit on repeats is lower without a leading `^`, with an " +
      "anchor inside, or for a name of more than 64 bytes.",
  }),
  hibernate: row("boolean", OURS, "hibernate even on a kernel console", {
    detail: "As `--hibernate` in getty(8).",
  }),
  hn: row("string", ALL, "host name for %h", {
    detail: "The default is the system's name, or `Amnesiac` if that is empty.",
  }),
  ht: row("boolean", ALL, "the terminal has real tabs", {
    detail: "Without `ht` the kernel expands tabs to spaces (TAB3).",
  }),
  hw: row("boolean", FREE, "RTS/CTS flow control", {
    detail: "Sets CRTSCTS. Without `hw` the flag is cleared, unlike on NetBSD and OpenBSD. In a " +
      "BSD/OS table `hw` means hardwired; write `nc` instead.",
  }),
  i0: row("number", MODERN, "exact input flags for messages"),
  i1: row("number", MODERN, "exact input flags for the name"),
  i2: row("number", MODERN, "exact input flags for login"),
  ic: row("string", FREE, "chat script that sets up the modem", {
    detail: "See CHAT SCRIPTS.",
  }),
  if: row("string", NET_AND_FREE, "file to show before the banner", {
    detail: "Shown once, and skipped if unreadable. The file may hold `%` escapes, and the " +
      "backslash escapes of getty(8).",
  }),
  ig: row("boolean", ALL, "drop blanks from the name"),
  im: row("string", ALL, "banner", { detail: "Shown before each prompt, with `%` escapes." }),
  iM: row("string", FREE, "command that writes a banner", {
    detail: "Run by `/bin/sh` for at most ten seconds, with its output on the line.",
  }),
  in: row("character", ALL, "interrupt character", { detail: "Default `^C`." }),
  is: row("number", ALL, "input speed", { detail: "Overrides `sp`, even when inherited." }),
  kl: row("character", ALL, "kill character", {
    detail: "Default `^U`. That key erases the name even if `kl` is another key.",
  }),
  l0: row("number", MODERN, "exact local flags for messages"),
  l1: row("number", MODERN, "exact local flags for the name"),
  l2: row("number", MODERN, "exact local flags for login"),
  lc: row("boolean", ALL, "the terminal has small letters", {
    detail: "Without `lc`, a name typed all in capitals is converted to small letters.",
  }),
  lm: row("string", ALL, "prompt", {
    detail: "With `%` escapes. The default is `login:` and a space.",
  }),
  ln: row("character", ALL, "literal-next character", { detail: "Default `^V`." }),
  lo: row("string", ALL, "login program", {
    detail: "A path, without arguments. The default is `/bin/login`. If `/bin/login` or " +
      "`/usr/bin/login` is missing, the other is used. The program gets `-p -- NAME`, or `-p -f " +
      "-- NAME` with `al`.",
  }),
  Lo: row("string", FREE, "locale for %d", { detail: "The default is `C`." }),
  mb: row("boolean", MODERN, "carrier controls the flow of output", {
    noEffect: "Linux has no flow control by carrier",
  }),
  nc: row("boolean", FREE, "the line has no carrier signal", {
    detail: "Sets CLOCAL. Without `nc` getty clears the flag and waits for carrier, so add `nc` " +
      "to a NetBSD or OpenBSD class for a three-wire line.",
  }),
  nd: row("number", OLD, "newline delay", {
    detail: "1 to 3 choose NL1 (50 to 100 ms, by column) to NL3. Larger values are milliseconds: " +
      "up to 100 is NL2 (100 ms), and more is NL3 (no pause). Linux stores all three as NL1.",
  }),
  nl: row("boolean", ALL, "the terminal has a newline key", {
    detail: "Clears ICRNL and ONLCR. Login gets both flags if the name ends with CR.",
  }),
  nn: row("boolean", NET, "leave it to login to ask the name", {
    detail: "The banner is shown but not the prompt. `al` takes precedence.",
  }),
  np: row("boolean", MODERN, "eight bits, no parity", {
    detail: "Overrides the other parities. Unlike on BSD, the name keeps all eight bits and may " +
      "be UTF-8.",
  }),
  nx: row("string", ALL, "class to change to on BREAK", {
    detail: "A NUL counts as a BREAK. Without `nx` the same class starts again. `hibernate`, " +
      "`share`, `share-group` and `stay-resident` count only in the class that getty starts " +
      "with.",
  }),
  o0: row("number", MODERN, "exact output flags for messages"),
  o1: row("number", MODERN, "exact output flags for the name"),
  o2: row("number", MODERN, "exact output flags for login"),
  op: row("boolean", ALL, "seven bits, odd parity"),
  os: row("number", ALL, "output speed", { detail: "Overrides `sp`, even when inherited." }),
  pc: row("character", ALL, "pad character for the cl delay", { detail: "NUL by default." }),
  pe: row("boolean", ALL, "erase as on paper", { detail: "Sets ECHOPRT for login." }),
  pf: row("number", ALL, "seconds to ignore input at first", {
    detail: "After the first prompt, getty waits this long and discards the input.",
  }),
  pl: row("boolean", FREE, "start PPP without prompting", { detail: "Needs `pp`." }),
  "plain-banner": row("boolean", OURS, "leave colour out of the greeting", {
    detail: "Removes colour and other styles from `if`, `im` and `lm`.",
  }),
  "plain-name": row("boolean", OURS, "# and @ are ordinary in a name", {
    detail: "Without `plain-name`, `#` erases a character and `@` the whole name.",
  }),
  pp: row("string", NET_AND_FREE, "program for callers who speak PPP", {
    detail: "Started when a PPP frame arrives instead of a name, with the device as its " +
      "argument. Its environment has only the variables listed under CALLS.",
  }),
  "probe-terminal": row("boolean", OURS, "ask the terminal its size and type", {
    detail: "Done after the name is entered. `tt` overrides the answer.",
  }),
  ps: row("boolean", ALL, "a port selector announces the speed", {
    detail: "A line from `B110` to `B19200` selects a class such as `std.9600`, and other text " +
      "selects `default`. getty gives up after five minutes.",
  }),
  qu: row("character", ALL, "quit character", { detail: "Default `^\\`." }),
  "recover-modem": row("boolean", OURS, "keep trying a modem that misses a command", {
    detail: "Each step of `ic` waits at most 3 seconds. After a failure getty drops DTR, sends " +
      "`+++` and `ATH`, and tries again: at once, and then after pauses that grow to a minute. " +
      "A ring ends the pause.",
  }),
  rings: row("number", OURS, "answer at this ring", { detail: "Needs `ac`; see CALLS." }),
  rp: row("character", ALL, "reprint character", { detail: "Default `^R`." }),
  rt: row("number", FREE, "seconds to wait for a ring", {
    detail: "Needs `ac`. After this time getty exits with status 0, or starts again on a shared " +
      "line. The default, 0, means no limit.",
  }),
  rw: row("boolean", ALL, "read the name in cbreak mode", {
    detail: "The default is raw mode. The kernel's echo stays off in both modes.",
  }),
  share: row("boolean", OURS, "let other programs use the port too", {
    detail: "As `--share` in getty(8).",
  }),
  "share-group": row("string", OURS, "group that may use a shared port", {
    detail: "Needs `share`. The default is `dialout`, or else `uucp`.",
  }),
  sp: row("number", ALL, "speed", {
    detail: "The rate need not be a standard one. Unset or 0 keeps the line's speed. As in " +
      "4.3BSD, 1 to 15 are the codes for 50 to 38400 baud, 19 is 19200 and 38 is 38400.",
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
    detail: "Counted from the first prompt; a BREAK does not restart the time. getty then hangs " +
      "up and exits with status 1, or starts again on a shared line. The default, 0, means no " +
      "limit, or a minute with `share`.",
  }),
  tt: row("string", ALL, "terminal type, for TERM"),
  "two-stop-bits": row("boolean", OURS, "send two stop bits", { detail: "Sets CSTOPB." }),
  ub: row("boolean", ALL, "write each byte separately"),
  uc: row("boolean", ALL, "the terminal has only capitals", {
    detail: "The name is converted to small letters, and IUCLC, OLCUC and XCASE are set. Login " +
      "gets these flags unless the class has `lc` or a small letter was typed.",
  }),
  un: row("string", UTEK, "name that an empty answer stands for", {
    detail: "Login still asks for the password.",
  }),
  user: row("string", OURS, "run the program as this user", {
    detail: "As `--user` in getty(8). Applies to the programs of `lo` and `pp`.",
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
