// Finds the caller's speed and parity from presses of Enter, and sends nothing meanwhile.
//
// Each burst rules out the speeds whose Enter would not look like it. The line then listens at the
// fastest that is left, since a slower sender is always heard and a much faster one is not.

import { ALTERS_INPUT, type Tuning } from "../../plan/speed_search.ts";
import { Control } from "../../termios/flags.ts";
import { changed, FRAMING_BITS, type LineModes } from "../../termios/modes.ts";
import type { Bytes } from "../../text/bytes.ts";
import { burstSilenceMs, LONGEST_BURST } from "../receiver.ts";
import { after, ask, awaitSilence, type Dialogue, nextByte } from "../requests.ts";
import type { SearchState } from "../state.ts";
import type { Terminal } from "../terminal.ts";
import { cleanEnter, speedsThatFit } from "./enter.ts";
import { listenerOf, speedsFor } from "./suspicion.ts";

/** The time without a clean Enter after which a search returns to the first speed. */
const AWAY_MS = { anySpeed: 60_000, list: 5000 };

/** After a BREAK, the kernel takes the next key within 5 s for a SysRq command. */
const SYSRQ_MS = 5300;

/** After this many bursts that are no Enter at all, one clean Enter may be noise too. */
const NOISY = 3;

/**
 * Returns what a clean Enter has shown, or null if a list's search has found nothing. `home` is the
 * speed to go back to. It goes on with `state.search`, or else begins with the latest burst.
 */
export function* findSpeed(terminal: Terminal, home: number): Dialogue<Tuning | null> {
  const { state, plan } = terminal;
  const isAnySpeed = plan.speedSearch!.isAnySpeed;
  const startedAt = terminal.modes.ispeed;
  const all = state.search?.all ?? speedsFor(terminal);
  const search = state.search ??= {
    all,
    speeds: all,
    wanted: startedAt,
    holdUntil: 0,
    breaks: null,
    returnAt: isAnySpeed && startedAt === home
      ? null
      : yield* after(AWAY_MS[isAnySpeed ? "anySpeed" : "list"]),
    misfits: 0,
    wasClean: false,
  };
  yield* terminal.report("listening", "Waiting for Enter, to find the caller's speed");
  yield* terminal.setModesAfterOutput(listeningAt(terminal.modes, startedAt));

  for (let isOver = false;;) {
    const isHeld = search.wanted !== terminal.modes.ispeed;
    const burst = yield* nextBurst(
      terminal,
      isHeld ? search.holdUntil : search.returnAt ?? Infinity,
    );
    const enter = burst === null ? null : cleanEnter(burst);
    if (enter !== null && (search.misfits < NOISY || search.wasClean)) {
      return finish(terminal, { speed: terminal.modes.ispeed, isEven: enter === "even" });
    }
    if (burst !== null) search.wasClean = enter !== null;
    if (enter !== null) search.wanted = terminal.modes.ispeed;
    else if (burst !== null) yield* narrow(terminal, { search, burst, home });

    const now = yield* after(0);
    // On a shared port, a burst that fits no Enter comes from a device, so end the search.
    const isDevice = terminal.awaitsLoneEnter && search.misfits > 0;
    if (isDevice || now >= (search.returnAt ?? Infinity)) {
      [search.speeds, search.wanted] = [search.all, home];
      isOver = !isAnySpeed || isDevice;
    }
    if (search.wanted !== terminal.modes.ispeed && (yield* mayChangeSpeed(search))) {
      yield* changeSpeed(terminal, { search, home });
      yield { kind: "discard", queues: "input" };
    }
    if (terminal.modes.ispeed !== home) search.returnAt ??= now + AWAY_MS.anySpeed;
    else if (isOver) return finish(terminal, null);
    else if (isAnySpeed) search.returnAt = null;
  }
}

/** Passes over each speed that the port refuses. A PC's UART goes no faster than 115200. */
function* changeSpeed(
  terminal: Terminal,
  { search, home }: { search: SearchState; home: number },
): Dialogue {
  while (!(yield* terminal.setModes(listeningAt(terminal.modes, search.wanted)))) {
    if (search.wanted === home) return;
    const left = search.speeds.filter((speed) => speed !== search.wanted);
    search.all = search.all.filter((speed) => speed !== search.wanted);
    search.speeds = left.length > 0 ? left : search.all;
    search.wanted = left.length > 0 ? Math.max(...left) : home;
  }
}

function finish({ state }: Terminal, tuning: Tuning | null): Tuning | null {
  const { suspicion } = state;
  // If the line was right all along, the bursts that started the search were keys.
  suspicion.wasWrong ||= tuning === null || tuning.speed === state.receiver.burstSpeed;
  suspicion.speeds = [];
  state.search = null;
  return tuning;
}

/** Chooses the next speed to listen at. */
function* narrow(
  terminal: Terminal,
  { search, burst, home }: { search: SearchState; burst: Bytes; home: number },
): Dialogue {
  const listener = yield* listenerOf(terminal);
  const left = yield* speedsThatFit(burst, search.speeds, listener);
  const fitting = left.length > 0 ? left : yield* speedsThatFit(burst, search.all, listener);
  search.speeds = fitting.length > 0 ? fitting : search.all;
  search.wanted = fitting.length > 0 ? Math.max(...fitting) : home;
  if (fitting.length === 0) search.misfits++;

  // Not every driver counts BREAKs, so assume one from any slower or unknown sender.
  const mayHaveBreak = fitting.length === 0 || Math.min(...fitting) < listener.speed;
  yield* holdAfterBreak(search, { mayHaveBreak });
  if (fitting.length > 0 && !terminal.plan.speedSearch!.isAnySpeed) {
    search.returnAt = Math.max(search.holdUntil, yield* after(0)) + AWAY_MS.list;
  }
}

/** False within `SYSRQ_MS` of a BREAK. At the right speed, a typed `b` would then reboot. */
function* mayChangeSpeed(search: SearchState): Dialogue<boolean> {
  if ((yield* after(0)) < search.holdUntil) return false;
  // The kernel may have consumed a whole Enter. Then only TIOCGICOUNT shows the BREAK.
  return !(yield* holdAfterBreak(search, { mayHaveBreak: false }));
}

/** Waits until `SYSRQ_MS` have passed with no BREAK, where that matters. False if input comes. */
export function* outwaitSysRq(): Dialogue<boolean> {
  const hold = { holdUntil: 0, breaks: null };
  while (yield* holdAfterBreak(hold, { mayHaveBreak: hold.breaks === null })) {
    if (yield* ask({ kind: "await-input", until: hold.holdUntil })) return false;
  }
  return true;
}

/** Forbids a change of speed for `SYSRQ_MS` if a BREAK may have come. True if it did so. */
function* holdAfterBreak(
  search: Pick<SearchState, "holdUntil" | "breaks">,
  { mayHaveBreak }: { mayHaveBreak: boolean },
): Dialogue<boolean> {
  const console = yield* ask({ kind: "kernel-console" });
  if (!console?.hasSysRq) return false;
  const isHeld = mayHaveBreak || console.breaks !== (search.breaks ?? console.breaks);
  search.breaks = console.breaks;
  if (isHeld) search.holdUntil = yield* after(SYSRQ_MS);
  return isHeld;
}

/** Reads until the line falls silent. Returns null if nothing has come by `until`. */
function* nextBurst(terminal: Terminal, until: number): Dialogue<Bytes | null> {
  const { receiver } = terminal.state;
  let { burst } = receiver;
  receiver.burst = "";
  if (burst === "" && !(yield* ask({ kind: "await-input", until, place: { at: "search" } }))) {
    return null;
  }
  const silenceMs = burstSilenceMs(terminal);
  while (burst.length < LONGEST_BURST) {
    const byte = yield* nextByte(yield* after(silenceMs));
    if (byte === null) return burst;
    burst += String.fromCharCode(byte);
  }
  // Limit the wait, so that the line can return to its first speed during endless noise.
  yield* awaitSilence(silenceMs, { until: yield* after(AWAY_MS.list) });
  return burst;
}

function listeningAt(modes: LineModes, speed: number): LineModes {
  const raw = changed(modes, {
    clear: { ...ALTERS_INPUT, cflag: FRAMING_BITS },
    set: { cflag: Control.CS8 },
  });
  return { ...raw, ispeed: speed, ospeed: speed };
}
