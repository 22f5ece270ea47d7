// Turns an entry's flag fields into terminal modes, with defaults for what they leave out.

import type { Span } from "../../diagnostics/collector.ts";
import { type ControlCharacters, DEFAULT_CHARACTERS } from "../../termios/characters.ts";
import { Control, Input } from "../../termios/flags.ts";
import { changed, FRAMING_BITS, type ModeSet, NO_FLAGS } from "../../termios/modes.ts";
import type { ValidEntry } from "./entries.ts";
import { settingsOf } from "./settings.ts";

/** The modes that one field asks for. */
export interface FieldModes {
  readonly modes: ModeSet;
  /** The control characters that the entry has set so far. */
  readonly characters: Partial<ControlCharacters>;
  /** The last words that gave a speed, and a size or parity. */
  readonly speedWord: Span | null;
  readonly framingWord: Span | null;
}

export interface EntryModes {
  readonly initial: FieldModes;
  readonly final: FieldModes;
}

export function modesOf(entry: ValidEntry): EntryModes {
  const both = entry.flowControl === null ? [] : [entry.flowControl];
  const initial = applied([entry.initial, ...both], null);
  return { initial, final: applied([entry.final, ...both], initial) };
}

/** The modes for reading a name, whatever the file says: getty does the echo and the editing. */
export function raw(initial: ModeSet): ModeSet {
  const modes = changed(initial, { set: { cflag: Control.HUPCL } });
  return { ...modes, iflag: 0, lflag: 0, cc: { ...modes.cc, min: 1, time: 0 } };
}

/** Flags start at zero. Speed, framing and control characters carry over from `earlier`. */
function applied(fields: readonly Span[], earlier: FieldModes | null): FieldModes {
  const characters = { ...earlier?.characters };
  let flags = NO_FLAGS;
  let speed: number | null = null;
  let speedWord: Span | null = null;
  let framingWord: Span | null = null;
  let namesSize = false;
  let namesUtf8 = false;

  for (const field of fields) {
    for (const { word, effect } of settingsOf(field)) {
      if (effect.kind === "characters") Object.assign(characters, effect.cc);
      if (effect.kind === "speed") [speed, speedWord] = [effect.baud, word];
      if (effect.kind !== "flags") continue;
      const { clear = {}, set = {} } = effect.change;
      const named = (clear.cflag ?? 0) | (set.cflag ?? 0);
      if (named & FRAMING_BITS) framingWord = word;
      if (named & Control.CSIZE) namesSize = true;
      if ((set.iflag ?? clear.iflag) === Input.IUTF8) namesUtf8 = true;
      flags = changed(flags, effect.change);
    }
  }

  const inherited = earlier === null ? Control.CS8 : earlier.modes.cflag & FRAMING_BITS;
  const impliedSize = flags.cflag & Control.PARENB ? Control.CS7 : Control.CS8;
  const framing = framingWord === null ? inherited : namesSize ? 0 : impliedSize;
  speed ??= earlier?.modes.ospeed ?? null;
  const modes: ModeSet = {
    ...changed(flags, { set: { cflag: framing | Control.CREAD } }),
    ispeed: speed,
    ospeed: speed,
    cc: { ...DEFAULT_CHARACTERS, ...characters },
    // The format is older than UTF-8, so an entry that does not name it keeps the line's setting.
    kept: { ...NO_FLAGS, iflag: namesUtf8 ? 0 : Input.IUTF8 },
  };
  return { modes, characters, speedWord, framingWord };
}
