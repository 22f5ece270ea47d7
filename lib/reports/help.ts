// --help. The options come from the table that the parser reads.

import { type Option, OPTION_GROUPS, OPTIONS } from "../config/options.ts";
import { type Fact, INDENT, page, type Paint, row } from "./layout.ts";

const FORMS: readonly Fact[] = [
  ["getty [OPTION...] [CLASS [TTY]]", "BSD: /etc/gettytab"],
  ["getty [-h] [-t N] TTY [LABEL [TYPE [DISCIPLINE]]]", "System V: /etc/gettydefs"],
  ["getty [OPTION...] TTY [SPEED,...] [TERM]", "agetty and BusyBox"],
  ["getty [OPTION...] --ttys [FILE]", "Every line of /etc/ttys"],
  ["getty --enable TTY [ARGUMENT...]", "Switch a line over"],
  ["getty --status | --disable [TTY...]", "See lines; switch back"],
  ["getty --lend TTY COMMAND...", "Lend a shared port"],
];

const EXAMPLES: readonly Fact[] = [
  ["getty 3wire.115200 ttyS0", "Serve a serial console"],
  ["getty -L ttyS1 1200e7 vt100", "Serve a VT100 at 1200 baud, 7E1"],
  ["getty --dump-flags default", "See what a class does"],
  ["getty --dump-flags --noclear tty1", "See what a command line does"],
  ["getty --try std.9600", "Rehearse a login in this terminal"],
  ["getty --print-gettytab > gettytab", "Start a table of your own"],
  ["getty --check gettytab", "Find its mistakes; - reads standard input"],
  ["getty --enable ttyS0", "Replace the getty that init starts there"],
  ["getty --status ttyS0", "See why a line is silent"],
  ["getty --status --all", "See every login line and console"],
];

export function help(paint: Paint): string {
  const section = (title: string, width: number, facts: readonly Fact[]): string[] => [
    paint("strong", `${title}:`),
    ...facts.flatMap(([left, text]) =>
      row([INDENT, { text: left, width, style: "label" }, { text }], paint)
    ),
  ];
  return page([
    ["Opens a terminal line, sets its modes, asks for a name and starts login."],
    section("Usage", 52, FORMS),
    ...Object.entries(OPTION_GROUPS).map(([key, title]) =>
      section(title, 30, OPTIONS.filter(({ group }) => group === key).flatMap(optionFacts))
    ),
    section("Examples", 36, EXAMPLES),
    [
      "Exit status: 0 for success, 1 for a failure, 2 for a wrong command line.",
      "See getty(8), gettytab(5), gettydefs(5) and ttys(5).",
    ],
  ]);
}

function optionFacts(
  { long, short, spellings = [], argument, isOptional, summary }: Option,
): Fact[] {
  const value = argument === undefined ? "" : isOptional ? `[=${argument}]` : ` ${argument}`;
  return [
    [`${short === undefined ? "    " : `-${short}, `}--${long}${value}`, summary],
    ...spellings.map((name): Fact => [`    --${name}${value}`, `The same as --${long}`]),
  ];
}
