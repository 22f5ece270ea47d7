// The one list of options. Parsing, --help, completion and the manual page's test all read it.

import type { Bytes } from "../text/bytes.ts";

/** The headings that options are shown under, in order. */
export const OPTION_GROUPS = {
  look: "Looking before you reboot",
  manage: "Switching to it, and running it",
  table: "Tables",
  line: "The line",
  prompt: "The greeting and the name",
  login: "Login",
} as const;

export interface Option<Name extends string = OptionName> {
  /** Without the dashes. */
  readonly long: Name;
  readonly short?: string;
  /** Other long names, which are mingetty's. */
  readonly spellings?: readonly string[];
  /** What the manual calls its value, if it takes one. */
  readonly argument?: string;
  /** The value may be left out, and so must be attached: `-L=never`, `--local-line=never`. */
  readonly isOptional?: boolean;
  readonly group: keyof typeof OPTION_GROUPS;
  /**
   * Neither agetty nor mingetty has this option. It loses an ambiguous abbreviation to theirs, and
   * it does not show that the command line is in agetty's form.
   */
  readonly isOwn?: boolean;
  /** Added after the first release, so it loses an ambiguous abbreviation to any older option. */
  readonly isLater?: boolean;
  /** At most 48 columns. */
  readonly summary: string;
}

// deno-fmt-ignore
const ROWS = [
  { long: "dump-flags", group: "look", isOwn: true,
    summary: "Show what a class, label or command line does" },
  { long: "list", group: "look", isOwn: true,
    summary: "List the classes, labels or lines of a file" },
  { long: "check", group: "look", isOwn: true,
    summary: "Find mistakes in the files named (also -c FILE)" },
  { long: "try", group: "look", isOwn: true,
    summary: "Run the dialogue here, and show what login gets" },
  { long: "far-end", argument: "SPEED", group: "look", isOwn: true, isLater: true,
    summary: "With --try, act as a terminal at this speed" },
  { long: "print-gettytab", group: "look", isOwn: true,
    summary: "Print the built-in gettytab" },
  { long: "show-issue", group: "look",
    summary: "Print the issue text" },
  { long: "list-speeds", group: "look",
    summary: "Print the standard speeds" },
  { long: "json", group: "look", isOwn: true,
    summary: "Print the report as JSON" },
  { long: "strict", group: "look", isOwn: true,
    summary: "Make --check fail on warnings too" },
  { long: "help", group: "look",
    summary: "Print this help" },
  { long: "version", group: "look",
    summary: "Print the version" },
  { long: "status", group: "manage", isOwn: true, isLater: true,
    summary: "Show the state of every line, or of those named" },
  { long: "all", group: "manage", isOwn: true, isLater: true,
    summary: "Have --status or --enable cover every getty" },
  { long: "root", argument: "DIRECTORY", group: "manage", isOwn: true, isLater: true,
    summary: "Have --enable or --disable edit this image" },
  { long: "enable", group: "manage", isOwn: true, isLater: true,
    summary: "Have init start this getty on the line named" },
  { long: "disable", group: "manage", isOwn: true, isLater: true,
    summary: "Undo --enable, everywhere or on the lines named" },
  { long: "lend", group: "manage", isOwn: true, isLater: true,
    summary: "Give a shared port to the command after its name" },
  { long: "dry-run", group: "manage", isOwn: true, isLater: true,
    summary: "Only print what --enable or --disable would do" },
  { long: "gettytab", argument: "FILE", group: "table", isOwn: true,
    summary: "Read classes from this gettytab" },
  { long: "gettydefs", argument: "FILE", group: "table", isOwn: true,
    summary: "Read labels from this gettydefs" },
  { long: "agetty", group: "table", isOwn: true, isLater: true,
    summary: "Read the operands as agetty does" },
  { long: "ttys", group: "table", isOwn: true,
    summary: "Serve every line of /etc/ttys, or the file named" },
  { long: "local-line", short: "L", argument: "MODE", isOptional: true, group: "line",
    summary: "Ignore carrier: always, never or auto" },
  { long: "flow-control", short: "h", group: "line",
    summary: "Use RTS/CTS; System V: do not hang up first" },
  { long: "any-speed", group: "line", isOwn: true, isLater: true,
    summary: "Find the caller's speed when Enter is pressed" },
  { long: "keep-baud", short: "s", group: "line",
    summary: "Start at the speed that the line has" },
  { long: "noreset", short: "c", group: "line",
    summary: "Keep the line's control flags" },
  { long: "8bits", short: "8", group: "line",
    summary: "Take eight bits as they come: detect no parity" },
  { long: "nul-is-break", group: "line", isOwn: true,
    summary: "Let a NUL byte step the speed, as BREAK does" },
  { long: "hangup", short: "R", group: "line",
    summary: "Cut off whoever else has the line open" },
  { long: "nohangup", group: "line",
    summary: "Leave them connected" },
  { long: "share", argument: "GROUP", isOptional: true, group: "line", isOwn: true, isLater: true,
    summary: "Let other programs use the port between calls" },
  { long: "hibernate", group: "line", isOwn: true, isLater: true,
    summary: "Hibernate on a console or a slow machine too" },
  { long: "stay-resident", group: "line", isOwn: true, isLater: true,
    summary: "Do not hibernate while the line is idle" },
  { long: "delay", short: "d", argument: "SECONDS", group: "line",
    summary: "Wait before opening the line" },
  { long: "timeout", short: "t", argument: "SECONDS", group: "line",
    summary: "Give up if no name comes in this time" },
  { long: "init-string", short: "I", argument: "STRING", group: "line",
    summary: "Send this first; \\ooo is an octal byte" },
  { long: "extract-baud", short: "m", group: "line",
    summary: "Take the speed from a modem's CONNECT message" },
  { long: "wait-cr", short: "w", group: "line",
    summary: "Wait for CR or LF before greeting" },
  { long: "issue-file", short: "f", argument: "PATHS", group: "prompt",
    summary: "Show these files and directories (A:B)" },
  { long: "noissue", short: "i", group: "prompt",
    summary: "Show no issue text" },
  { long: "noclear", short: "J", group: "prompt",
    summary: "Do not clear the screen" },
  { long: "nonewline", short: "N", group: "prompt",
    summary: "Start without a new line" },
  { long: "login-pause", short: "p", spellings: ["loginpause"], group: "prompt",
    summary: "Wait for a key before prompting" },
  { long: "nohints", group: "prompt",
    summary: "Do not mention lock keys that are on" },
  { long: "nohostname", group: "prompt",
    summary: "Leave the host's name out of the prompt" },
  { long: "long-hostname", group: "prompt",
    summary: "Show the host's full name" },
  { long: "nologin-message", argument: "TEXT", group: "prompt",
    summary: "Show this while the login program is missing" },
  { long: "erase-chars", argument: "KEYS", group: "prompt",
    summary: "More keys that erase a character" },
  { long: "kill-chars", argument: "KEYS", group: "prompt",
    summary: "More keys that erase the whole name" },
  { long: "detect-case", short: "U", group: "prompt",
    summary: "Adapt to a terminal that has only capitals" },
  { long: "reload", group: "prompt",
    summary: "Have waiting gettys redraw their banners" },
  { long: "login-program", short: "l", spellings: ["loginprog"], argument: "PATH", group: "login",
    summary: "Run this instead of login" },
  { long: "login-options", short: "o", argument: "WORDS", group: "login",
    summary: "Replace login's arguments; \\u is the name" },
  { long: "autologin", short: "a", argument: "USER", group: "login",
    summary: "Log this user in, with no password" },
  { long: "skip-login", short: "n", group: "login",
    summary: "Ask no name: leave that to the login program" },
  { long: "probe-terminal", group: "login", isOwn: true,
    summary: "Ask the terminal for its size and type" },
  { long: "host", short: "H", argument: "HOST", group: "login",
    summary: "Record this remote host in utmp" },
  { long: "remote", short: "E", group: "login",
    summary: "Pass -h HOST to login, or -H with --nohostname" },
  { long: "user", argument: "NAME", group: "login", isOwn: true, isLater: true,
    summary: "Run the line's program as this user, not root" },
  { long: "chroot", short: "r", argument: "DIRECTORY", group: "login",
    summary: "Change root just before login" },
  { long: "chdir", short: "C", argument: "DIRECTORY", group: "login",
    summary: "Change directory just before login" },
  { long: "nice", short: "P", argument: "NUMBER", group: "login",
    summary: "Add this to login's niceness" },
] as const satisfies readonly Option<string>[];

export type OptionName = typeof ROWS[number]["long"];

export const OPTIONS: readonly Option[] = ROWS;

/** One use of an option. */
export interface Given {
  readonly option: Option;
  /** It was written as one letter, which matters where System V has the same letter. */
  readonly isShort: boolean;
  readonly value: Bytes | null;
}

/** The last use of an option, which is the one that counts. */
export function lastUse(given: readonly Given[], name: OptionName): Given | undefined {
  return given.findLast(({ option }) => option.long === name);
}

/** The option's letter or its whole name, as this use had it. */
export function writtenName({ option, isShort }: Given): string {
  return isShort ? `-${option.short}` : `--${option.long}`;
}
