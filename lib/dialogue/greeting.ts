import type { Bytes } from "../text/bytes.ts";
import type { Plan } from "../plan/plan.ts";
import type { Issue, Template } from "../plan/template.ts";
import { Input, Local } from "../termios/flags.ts";
import { changed, type LineModes } from "../termios/modes.ts";
import type { SaveAt, Shown } from "./checkpoint.ts";
import { ask, type Dialogue } from "./requests.ts";
import type { Terminal } from "./terminal.ts";

/** Why the greeting is shown: to a new caller, after a failed entry, or because it has changed. */
export type Occasion = "first" | "again" | "redraw";

/** A plan's greeting, filled in. */
export interface GreetingText {
  readonly clear: Bytes;
  readonly issue: Bytes;
  readonly banner: Bytes;
  readonly prompt: Bytes;
  readonly digest: Shown["digest"];
}

const NO_ISSUE: Template = [];

/** However fast the line, padding must not hide the prompt. */
const MOST_PADS = 65_536;

/** Time for an echo of a command's output, which getty never sees, to come back and be dropped. */
const COMMAND_ECHO_MS = 20;

export function* composeGreeting({ greeting }: Plan): Dialogue<GreetingText> {
  const parts: (Template | Issue)[] = [
    greeting.clear,
    greeting.issue ?? NO_ISSUE,
    greeting.banner,
    greeting.prompt,
  ];
  const { texts: [clear, issue, banner, prompt], steady } = yield* ask({ kind: "compose", parts });
  return { clear, issue, banner, prompt, digest: digestOf(steady) };
}

/** Shows everything above the prompt, and returns what it showed. */
export function* showBanner(
  terminal: Terminal,
  { plan, text, occasion }: { plan: Plan; text: GreetingText; occasion: Occasion },
): Dialogue<Bytes> {
  const { clearOnce, padding, lead, issueOnce, command } = plan.greeting;
  const isRepeat = occasion === "again";
  const pads = Math.min(Math.round(padding.ms * terminal.modes.ospeed / 10_000), MOST_PADS);
  const above = (isRepeat && clearOnce ? "" : text.clear + padding.byte.repeat(pads)) +
    (occasion === "redraw" && !lead ? "\r\n" : lead) +
    (isRepeat && issueOnce ? "" : text.issue);

  yield* terminal.print(above);
  if (command !== null) {
    yield { kind: "run", command };
    yield { kind: "drain" };
    yield { kind: "pause", ms: COMMAND_ECHO_MS };
    if (!isRepeat) yield { kind: "discard", queues: "input" };
  }
  yield* terminal.print(text.banner);
  return above + text.banner;
}

/** Whether the greeting would now read otherwise, the clock and its like aside. */
export function* hasChanged(plan: Plan, { digest }: Shown): Dialogue<boolean> {
  return (yield* composeGreeting(plan)).digest !== digest;
}

/** A banner may have a megabyte, which is too much to carry through hibernation. This is FNV-1a. */
function digestOf(text: Bytes): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return `${text.length}:${hash >>> 0}`;
}

/** A greeting on the screen, and the way to hibernate under it. */
interface Displayed {
  readonly plan: Plan;
  readonly shown: Shown;
  readonly saveAt: SaveAt;
}

/**
 * Holds the prompt back for as long as the plan asks: for a key, or for a login program.
 * Returns false if the banner has changed meanwhile, and is to be drawn again.
 */
export function* awaitReadiness(
  terminal: Terminal,
  displayed: Displayed,
  resumedAt?: "key" | "login-program",
): Dialogue<boolean> {
  const { admission, greeting, login } = displayed.plan;
  const showsPrompt = admission.kind === "automatic"
    ? admission.announce
    : admission.kind === "ask";
  if (!showsPrompt) return true;
  if (resumedAt !== undefined) {
    const isStale = yield* hasChanged(displayed.plan, displayed.shown);
    if (isStale || !(yield* awaitKey(terminal, displayed, resumedAt))) return false;
  } else if (greeting.awaitKey) {
    yield* terminal.print("[press ENTER to login]\n");
    if (!(yield* awaitKey(terminal, displayed, "key"))) return false;
  }
  if (greeting.noLoginMessage === null) return true;
  while (!(yield* ask({ kind: "has-program", paths: login.programs, root: login.root }))) {
    yield* terminal.print(`${greeting.noLoginMessage}\n`);
    if (!(yield* awaitKey(terminal, displayed, "login-program"))) return false;
  }
  return true;
}

/** False if the banner changes first. */
function* awaitKey(
  terminal: Terminal,
  { plan, shown, saveAt }: Displayed,
  at: "key" | "login-program",
): Dialogue<boolean> {
  const checkpoint = saveAt({ at, shown });
  for (;;) {
    const arrival = yield* ask({ kind: "read", until: Infinity, watchBanner: true, checkpoint });
    if (typeof arrival === "number") break;
    if (arrival === "banner-changed" && (yield* hasChanged(plan, shown))) return false;
  }
  // A key may send several bytes, and none of them belongs to the name.
  yield { kind: "pause", ms: Math.max(10, terminal.wireMs(4)) };
  yield { kind: "discard", queues: "input" };
  return true;
}

/**
 * The order matters. Input must be raw before the prompt appears, or the kernel edits a quick
 * reply; output must not be raw until the prompt has left; and nothing may be discarded after.
 */
export function* showPrompt(
  terminal: Terminal,
  { plan, shown }: Displayed,
): Dialogue {
  const reading = nameModes(terminal, plan);
  yield* terminal.setModes({ ...terminal.modes, iflag: reading.iflag, lflag: reading.lflag });
  yield* terminal.print(shown.prompt);
  yield { kind: "drain" };
  yield* terminal.setModes(reading);
  if (shown.isFirst && plan.greeting.flushAfterMs > 0) {
    yield { kind: "pause", ms: plan.greeting.flushAfterMs };
    yield { kind: "discard", queues: "input" };
  }
}

/**
 * Signals go only to a line's controller, so anyone else must read the interrupts as bytes.
 * So must a line that watches for PPP, whose frames hold ^C and top bits.
 */
function nameModes(terminal: Terminal, plan: Plan): LineModes {
  let modes = terminal.resolve(plan.modes.name);
  if (plan.ppp) modes = changed(modes, { clear: { iflag: Input.ISTRIP, lflag: Local.ISIG } });
  if (terminal.line.controlling) return modes;
  return changed(modes, { clear: { iflag: Input.BRKINT, lflag: Local.ISIG } });
}
