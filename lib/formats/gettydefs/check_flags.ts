// Mistakes within an entry's flag fields, and between them.

import type { Collector, Span } from "../../diagnostics/collector.ts";
import { oddSpeed } from "../../diagnostics/odd_speed.ts";
import { Control, Local } from "../../termios/flags.ts";
import { framingOf } from "../../termios/modes.ts";
import { STANDARD_SPEEDS } from "../../termios/speeds.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { nearest } from "../../text/nearest.ts";
import type { ValidEntry } from "./entries.ts";
import { type EntryModes, modesOf } from "./modes.ts";
import { programOf } from "./program.ts";
import { type FieldSetting, isCount, settingsOf } from "./settings.ts";
import { isNegated, meaningOf, nameOf, vocabulary } from "./vocabulary.ts";

export function checkFlags(entry: ValidEntry, collector: Collector): void {
  for (const field of [entry.initial, entry.final, entry.flowControl]) {
    for (const setting of field === null ? [] : settingsOf(field)) checkSetting(setting, collector);
  }
  const modes = modesOf(entry);
  if (modes.initial.modes.ospeed === null) {
    collector.add({
      severity: "warning",
      at: modes.initial.speedWord ?? entry.initial,
      message: "The initial flags give no speed, so the line keeps the one it has",
      fix: `Add a speed, such as "B${modes.final.modes.ospeed ?? 9600}"`,
    });
  }
  if (programOf(entry).kind !== "auto") checkFinal(modes, entry.final, collector);
}

function checkSetting({ word: at, effect }: FieldSetting, collector: Collector): void {
  const word = (): string => quoted(at.text);
  switch (effect.kind) {
    case "unknown":
      return collector.add({
        severity: "warning",
        at,
        message: splitInTwo(at.text) === null
          ? `Unknown word ${word()} is ignored`
          : `Unknown word ${word()} is two words run together, and both are ignored`,
        fix: () => adviceOn(at.text),
      });
    case "inert":
      return collector.add({ severity: "note", at, message: `${word()} has no effect on Linux` });
    case "not-negatable":
      return collector.add({
        severity: "warning",
        at,
        message: `${word()} is ignored: only a flag can be negated`,
        fix: "Remove it, or name the value that you want",
      });
    case "bad-value":
      return collector.add({
        severity: "warning",
        at: effect.value ?? at,
        message: effect.value === null
          ? `${word()} is ignored: it has no value`
          : `${word()} is ignored: ${quoted(effect.value.text)} is not a value for it`,
        fix: isCount(effect.slot)
          ? "Follow it with a number from 0 to 255"
          : `Follow it with one character, written as "x", "^H" or "\\010"`,
      });
    case "speed": {
      const odd = effect.baud && oddSpeed(effect.baud, at);
      if (odd) collector.add(odd);
    }
  }
}

function checkFinal({ initial, final }: EntryModes, field: Span, collector: Collector): void {
  const [before, after] = [initial.modes, final.modes];
  if (final.speedWord === null && before.ospeed !== null) {
    collector.add({
      severity: "warning",
      at: field,
      message: "The final flags give no speed, so the initial one stays",
      fix: `Add "B${before.ospeed}"`,
    });
  } else if (before.ospeed !== null && before.ospeed !== after.ospeed) {
    collector.add({
      severity: "warning",
      at: final.speedWord ?? field,
      message: `The speed changes from ${before.ospeed} to ${after.ospeed} once the name is read`,
      fix: "Give both fields the same speed",
    });
  }

  const [from, to] = [framingOf(before.cflag), framingOf(after.cflag)];
  if (from !== to) {
    collector.add({
      severity: "warning",
      at: final.framingWord ?? field,
      message: `The framing changes from ${from} to ${to} once the name is read`,
      fix: `Have just ${quoted(framingWords(after.cflag))} in both fields, or just ` +
        `${quoted(framingWords(before.cflag))}, whichever the terminal uses`,
    });
  }

  if ((after.lflag & Local.ICANON) === 0) {
    collector.add({
      severity: "warning",
      at: field,
      message: "The final flags leave the terminal raw for login, without line editing",
      fix: `Add "SANE": the final flags start from nothing, not from the initial ones`,
    });
  }
}

function framingWords(cflag: number): string {
  const flags = (["PARENB", "PARODD", "CMSPAR", "CSTOPB"] as const).filter((name) =>
    cflag & Control[name]
  );
  return [`CS${framingOf(cflag)[0]}`, ...flags].join(" ");
}

/** Twice the longest word with its sign, and a little more. */
const LONGEST_PAIR = 24;

/** The two known words that this one is made of, with a blank between them. */
function splitInTwo(word: Bytes): Bytes | null {
  if (word.length > LONGEST_PAIR) return null;
  for (let cut = word.length - 2; cut >= 2; cut--) {
    const [left, right] = [word.slice(0, cut), word.slice(cut)];
    if (meaningOf(right) !== null && meaningOf(left) !== null) return `${left} ${right}`;
  }
  return null;
}

function adviceOn(word: Bytes): string {
  const pair = splitInTwo(word);
  if (pair !== null) return `Write ${quoted(pair)}`;
  if (/[,;|]/.test(word)) return "Separate the words with blanks alone";
  if (/^\d+$/.test(word)) return `A speed is written ${quoted(`B${word}`)}`;

  const name = nameOf(word);
  const speeds = STANDARD_SPEEDS.map((speed) => `B${speed}`);
  // stty calls a control character by its name without the V.
  const [near] = vocabulary().has(`V${name}`)
    ? [`V${name}`]
    : nearest(name, [...vocabulary().keys(), ...speeds]);
  if (near === undefined) return "Remove it; gettydefs(5) lists the words";
  return `Did you mean "${isNegated(word) ? word[0] : ""}${near}"?`;
}
