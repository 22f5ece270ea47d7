// What each word of a flag field asks for. The modes and the checker both read these.

import type { Span } from "../../diagnostics/collector.ts";
import { type CharacterName, DEFAULT_CHARACTERS } from "../../termios/characters.ts";
import type { FlagChange } from "../../termios/modes.ts";
import type { Bytes } from "../../text/bytes.ts";
import { isNegated, meaningOf } from "./vocabulary.ts";
import { FieldWords, unquoted } from "./words.ts";

export type WordEffect =
  | { readonly kind: "flags"; readonly change: FlagChange }
  /** Null for `B0`. */
  | { readonly kind: "speed"; readonly baud: number | null }
  | { readonly kind: "characters"; readonly cc: Partial<Record<CharacterName, number>> }
  | { readonly kind: "bad-value"; readonly slot: CharacterName; readonly value: Span | null }
  | { readonly kind: "unknown" | "inert" | "not-negatable" };

export interface FieldSetting {
  readonly word: Span;
  readonly effect: WordEffect;
}

const PRINTING_ERASE_AND_KILL = { erase: "#".charCodeAt(0), kill: DEFAULT_CHARACTERS.kill };

export function* settingsOf(field: Span): Generator<FieldSetting, void> {
  const words = new FieldWords(field);
  let ahead = words.take();

  /**
   * Takes the value after a word such as VERASE. Null if a known word follows: the value is
   * missing.
   */
  function takeValue(): Span | null {
    const value = ahead;
    if (value === null || meaningOf(value.text) !== null) return null;
    ahead = words.take();
    return value;
  }

  while (ahead !== null) {
    const word = ahead;
    ahead = words.take();
    yield { word, effect: effectOf(unquoted(word.text), takeValue) };
  }
}

function effectOf(word: Bytes, takeValue: () => Span | null): WordEffect {
  const meaning = meaningOf(word);
  if (meaning === null) return { kind: "unknown" };
  if (meaning.kind === "inert") return meaning;
  if (meaning.kind === "flags") {
    const change = isNegated(word) ? meaning.negated : meaning.plain;
    return change === null ? { kind: "not-negatable" } : { kind: "flags", change };
  }
  const value = meaning.kind === "character" ? takeValue() : null;
  if (isNegated(word)) return { kind: "not-negatable" };
  if (meaning.kind === "speed") return { kind: "speed", baud: meaning.baud || null };
  if (meaning.kind === "erase-and-kill") return { kind: "characters", cc: PRINTING_ERASE_AND_KILL };

  const { slot } = meaning;
  if (slot === null) return { kind: "inert" };
  const code = value && codeOf(value.text, slot);
  if (code === null) return { kind: "bad-value", slot, value };
  return { kind: "characters", cc: { [slot]: code } };
}

/** Whether a slot of `c_cc` holds a number rather than a key. */
export function isCount(slot: CharacterName): boolean {
  return slot === "min" || slot === "time";
}

function codeOf(value: Bytes, slot: CharacterName): number | null {
  if (isCount(slot) && /^\d+$/.test(value)) return Number(value) <= 0xff ? Number(value) : null;
  if (value === "^?") return 0x7f;
  const isCaret = value.length > 1 && value[0] === "^";
  const written = isCaret ? value.slice(1) : value;
  const character = written.length === 1 ? written : unquoted(written);
  if (character.length !== 1) return null;
  return character.charCodeAt(0) & (isCaret ? 0x1f : 0xff);
}
