// Shows the prompt again without losing what has been typed.

import type { Bytes } from "../../text/bytes.ts";
import { composeGreeting, restoreOutput, showBanner, showPrompt } from "../greeting.ts";
import { TOGETHER_MS } from "../receiver.ts";
import { after, ask, type Dialogue } from "../requests.ts";
import type { Terminal } from "../terminal.ts";

const [CTRL_L, CTRL_R] = [0x0c, 0x12];

export type Reprint = "prompt" | "greeting";

/** What this key asks to see again, if it is Ctrl-R or Ctrl-L and has come alone. */
export function* reprintFor(
  terminal: Terminal,
  { key, gapMs }: { key: number; gapMs: number },
): Dialogue<Reprint | null> {
  if (key !== CTRL_L && key !== CTRL_R) return null;
  const { modes: { cc }, plan: { editing } } = terminal;
  const hasMeaning = [cc.erase, cc.kill, cc.intr, cc.eof].includes(key) ||
    (editing.moreEraseKeys + editing.moreKillKeys).includes(String.fromCharCode(key));
  // A banner may hold either byte, and a line that echoes sends it back among others.
  const aloneMs = TOGETHER_MS + terminal.wireMs(2);
  if (hasMeaning || gapMs < aloneMs) return null;
  if (yield* ask({ kind: "await-input", until: yield* after(aloneMs) })) return null;
  return key === CTRL_L ? "greeting" : "prompt";
}

/** Returns what was shown above the prompt. */
export function* reprint(
  terminal: Terminal,
  { what, prompt, typed }: { what: Reprint; prompt: Bytes; typed: Bytes },
): Dialogue<Bytes> {
  yield* restoreOutput(terminal);
  let banner = "";
  if (what === "prompt") yield* terminal.say("\n");
  else {banner = yield* showBanner(terminal, {
      text: yield* composeGreeting(terminal),
      reason: "redraw",
    });}
  yield* showPrompt(terminal, prompt);
  yield* terminal.print(typed);
  return banner;
}
