import { nameModes } from "../plan/login_modes.ts";
import type { Plan } from "../plan/plan.ts";
import type { Issue, Template } from "../plan/template.ts";
import { Input, Local } from "../termios/flags.ts";
import { changed } from "../termios/modes.ts";
import type { Bytes } from "../text/bytes.ts";
import { digestOf } from "../text/digest.ts";
import { legible } from "./legible.ts";
import { ask, type Dialogue } from "./requests.ts";
import type { Shown } from "./state.ts";
import type { Terminal } from "./terminal.ts";

/** Why the greeting is shown: to a new caller, after a bad name, or because it has changed. */
export type GreetingReason = "first" | "again" | "redraw";

/** A plan's greeting, filled in. */
export interface GreetingText {
  readonly clear: Bytes;
  readonly issue: Bytes;
  readonly banner: Bytes;
  readonly prompt: Bytes;
  /** A hash, to detect changes. The text itself may be too large to save for hibernation. */
  readonly digest: string;
}

const NO_ISSUE: Template = [];

/** Limits the padding on a fast line, where it would delay the prompt. */
const MOST_PADS = 65_536;

/** Time for an echo of the command's output to return and be discarded. EchoGuard never sees it. */
const COMMAND_ECHO_MS = 20;

export function* composeGreeting(terminal: Terminal): Dialogue<GreetingText> {
  const text = yield* filledIn(terminal.plan);
  return {
    ...text,
    issue: yield* legible(terminal, text.issue),
    banner: yield* legible(terminal, text.banner),
    prompt: yield* legible(terminal, text.prompt),
  };
}

function* filledIn({ greeting }: Plan): Dialogue<GreetingText> {
  const parts: (Template | Issue)[] = [
    greeting.clear,
    greeting.issue ?? NO_ISSUE,
    greeting.banner,
    greeting.prompt,
  ];
  const { texts: [clear, issue, banner, prompt], steady } = yield* ask({ kind: "compose", parts });
  return { clear, issue, banner, prompt, digest: digestOf(steady) };
}

/** Queues everything above the prompt for the terminal's next write, and returns that text. */
export function* showBanner(
  terminal: Terminal,
  { text, reason }: { text: GreetingText; reason: GreetingReason },
): Dialogue<Bytes> {
  const { clearOnce, padding, lead, issueOnce, command } = terminal.plan.greeting;
  const isRepeat = reason === "again";
  const pads = Math.min(Math.round(padding.ms * terminal.modes.ospeed / 10_000), MOST_PADS);
  const above = (isRepeat && clearOnce ? "" : text.clear + padding.byte.repeat(pads)) +
    (reason === "redraw" && !lead ? "\r\n" : lead) +
    (isRepeat && issueOnce ? "" : text.issue);

  terminal.hold(above);
  if (command !== null) {
    yield* terminal.run(command);
    yield* terminal.drain();
    yield { kind: "pause", ms: COMMAND_ECHO_MS };
    if (!isRepeat) yield { kind: "discard", queues: "input" };
  }
  terminal.hold(text.banner);
  return above + text.banner;
}

/** Whether the greeting would now be different, apart from the clock and the user count. */
export function* hasChanged(plan: Plan, { digest }: Shown): Dialogue<boolean> {
  return digest !== null && (yield* filledIn(plan)).digest !== digest;
}

/**
 * The order matters. Input must be raw before the prompt appears, or the kernel edits a quick
 * reply; output must not be raw until the prompt has left; and nothing may be discarded after.
 */
export function* showPrompt(terminal: Terminal, prompt: Bytes): Dialogue {
  let reading = terminal.resolve(nameModes(terminal.plan));
  // Unless the line is our controlling terminal we get no SIGINT, so read ^C and BREAK as bytes.
  if (!terminal.line.controlling) {
    reading = changed(reading, { clear: { iflag: Input.BRKINT, lflag: Local.ISIG } });
  }
  yield* terminal.setModes({ ...terminal.modes, iflag: reading.iflag, lflag: reading.lflag });
  yield* terminal.print(prompt);
  yield* terminal.setModesAfterOutput(reading);
}

/** Undoes `showPrompt` for output. The caller may be typing ahead, so input stays raw. */
export function* restoreOutput(terminal: Terminal): Dialogue {
  const { oflag, cflag } = terminal.resolve(terminal.plan.modes.message);
  yield* terminal.setModesAfterOutput({ ...terminal.modes, oflag, cflag });
}
