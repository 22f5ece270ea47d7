// A device can send a lone Enter too. What it sends after our prompt shows that it is no caller.

import type { Bytes } from "../text/bytes.ts";
import { BS } from "./ascii.ts";
import { UNLIKE_A_NAME } from "./echo_guard.ts";
import type { Reply } from "./name/reply.ts";
import { TOGETHER_MS } from "./receiver.ts";
import { after, ask, type Dialogue } from "./requests.ts";
import type { Keys } from "./state.ts";
import type { Terminal } from "./terminal.ts";

/** Long enough to see the next line from a device that prints one each second. */
export const NEXT_LINE_MS = 1200;

/** The same for the slowest device that is recognised, with a line every ten seconds. */
const SLOWEST_LINE_MS = 10_500;

const WATCH_STEP_MS = 200;

/** A person presses Enter a few times, but does not go on once the prompt is there. */
const MOST_EMPTY_LINES = 5;

/** Whether an unfinished line is a row of dots, or a spinner or countdown that overwrites itself. */
export function showsProgress(name: Bytes, keys: Keys): boolean {
  const overwrites = keys.filter(([byte, gapMs], index) =>
    index > 0 && gapMs < TOGETHER_MS && (byte === BS) !== (keys[index - 1][0] === BS)
  );
  return overwrites.length >= 3 || /[^\w\x80-\xff]{4}$/.test(name);
}

export function* isFromDevice(terminal: Terminal, reply: Reply): Dialogue<boolean> {
  if (reply.kind !== "name") return ["own-echo", "flood", "too-long"].includes(reply.kind);
  const { state } = terminal;
  const { name, keys, detected } = reply;
  // If this line is from a device, the silence before it tells when the next one is due.
  const nextLineMs = Math.min(NEXT_LINE_MS * keys[0][1] / 1000, SLOWEST_LINE_MS);
  state.emptyLines = name === "" ? state.emptyLines + 1 : 0;
  if (state.emptyLines > MOST_EMPTY_LINES) {
    state.deviceSilenceMs = nextLineMs;
    return true;
  }
  if (name === "") return false;
  if (!/[\w\x80-\xff]/.test(name)) return true;

  const isApart = keys.map(([, gapMs]) => gapMs > TOGETHER_MS + terminal.wireMs(1));
  const isTyped = isApart.filter(Boolean).length > Math.max(2, name.length / 2);
  if (isTyped) return false;

  // The name came in one piece: pasted, or from a script or a device. Winbind's names have a `+`.
  if (UNLIKE_A_NAME.test(name.replace("+", "")) || /^[\d+-]*\.\d+$/.test(name)) return true;
  const mayBeReading = /^[\d+-]|\d\.\d/.test(name);
  if (isApart.at(-1) && !mayBeReading) return false;
  const ms = mayBeReading ? SLOWEST_LINE_MS : Math.max(nextLineMs, NEXT_LINE_MS);
  return yield* sendsMore(terminal, { ms, isLf: !detected.endedWithReturn });
}

/** A script may send its password too, and then waits. A device usually ends its lines with LF. */
function* sendsMore(
  terminal: Terminal,
  { ms, isLf }: { ms: number; isLf: boolean },
): Dialogue<boolean> {
  yield { kind: "pause", ms: terminal.keyMs };
  const count = isLf ? 0 : yield* ask({ kind: "count-input" });
  for (const until = yield* after(ms); (yield* after(0)) < until;) {
    yield { kind: "pause", ms: WATCH_STEP_MS };
    if ((yield* ask({ kind: "count-input" })) > count) return true;
  }
  return false;
}
