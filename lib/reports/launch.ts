// What --try shows: before the dialogue, and where login would start.

import type { Bytes } from "../text/bytes.ts";
import { type LineModes, NO_FLAGS } from "../termios/modes.ts";
import type { Reading } from "../config/reading.ts";
import { type Fact, factLines, page, painter, row, type Style, WIDTH } from "./layout.ts";
import { modeFacts } from "./mode_table.ts";
import { counted, formAndReason, subjectOf, word, words } from "./spelling.ts";

/** An introduction for someone who has never seen a getty. It is left out if input is a pipe. */
export function trialOpening(
  reading: Reading,
  { isInteractive, colour }: { isInteractive: boolean; colour: boolean },
): Bytes {
  const paint = painter(colour);
  const plan = reading.service.plans.first;
  const paragraph = (text: string, style?: Style): string[] => row([{ text, style }], paint);
  const reason = reading.isSurprising ? paragraph(`${formAndReason(reading)}.`) : [];
  if (!isInteractive) return page([reason]);
  const asksName = plan.admission.kind === "ask" && !plan.ppp?.atOnce;
  const opening = [
    ...paragraph(
      "This is a trial of getty, the program that asks for your name at a terminal.",
      "strong",
    ),
    ...paragraph(
      `Below is what a caller would see with ${subjectOf(reading, plan)}. ` +
        "Nobody is logged in, and nothing on this machine changes.",
    ),
    ...reason,
  ];
  const keys = paragraph(
    (asksName ? "Type any name and press Enter, to see how login would be started.\n" : "") +
      "Ctrl-B is BREAK, Ctrl-] quits.",
  );
  return `${page([opening, keys])}${paint("faint", "-".repeat(WIDTH - 1))}\n`;
}

export interface ShownLaunch {
  readonly program: Bytes;
  readonly argv: readonly Bytes[];
  /** `NAME=VALUE` items. */
  readonly environment: readonly Bytes[];
  /** The variables that getty inherited. They are counted and not shown: some may be secret. */
  readonly inherited: readonly Bytes[];
  readonly modes: LineModes;
  readonly size: { readonly rows: number; readonly columns: number };
  readonly root: Bytes | null;
  readonly directory: Bytes | null;
}

export function describeLaunch(launch: ShownLaunch, { colour }: { colour: boolean }): Bytes {
  const { program, argv, modes, size, root, directory } = launch;
  const paint = painter(colour);
  const command: Fact[] = [["command", words([program, ...argv.slice(1)])]];
  if (argv.length > 0 && argv[0] !== program) command.push(["argv[0]", word(argv[0])]);
  if (root !== null) command.push(["chroot", word(root)]);
  if (directory !== null) command.push(["chdir", word(directory)]);
  command.push(["environ", environmentText(launch)]);
  const terminal: Fact[] = [
    ["size", `${size.rows} rows, ${size.columns} columns`],
    ...modeFacts({ ...modes, kept: NO_FLAGS }),
  ];
  return page([
    [paint("strong", "Here getty would run"), ...factLines(command, paint)],
    [paint("strong", "On a terminal set to"), ...factLines(terminal, paint)],
  ]);
}

function environmentText({ environment, inherited }: ShownLaunch): string {
  const shown = environment.filter((item) => item.startsWith("TERM=") || !inherited.includes(item));
  const rest = environment.length - shown.length;
  const others = rest === 0 ? [] : [`(${counted(rest, "inherited variable")}, not shown)`];
  return [...shown.map(word), ...others].join("\n") || "-";
}
