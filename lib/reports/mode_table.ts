// Mode sets side by side, in stty's words and in octal.

import { CHARACTER_NAMES, type ControlCharacters } from "../termios/characters.ts";
import { Control } from "../termios/flags.ts";
import { changed, type FlagWords, framingOf, type ModeSet } from "../termios/modes.ts";
import { flagNames, maskNames, octal } from "../termios/stty.ts";
import { visible } from "../text/bytes.ts";
import {
  type Cell,
  type Fact,
  factLines,
  LABEL_WIDTH,
  labelCells,
  type Paint,
  row,
  WIDTH,
} from "./layout.ts";
import { speedText } from "./spelling.ts";

const WORD_LABELS: readonly (readonly [keyof FlagWords, string])[] = [
  ["iflag", "input"],
  ["oflag", "output"],
  ["cflag", "control"],
  ["lflag", "local"],
];

/** With more kept flags than this, "[others]" is shown instead of their names. */
const MOST_KEPT_NAMES = 4;

const EVERY_BIT: FlagWords = { iflag: ~0, oflag: ~0, cflag: ~0, lflag: ~0 };

/** The most characters of octal fields that fit in one of the three columns. */
const OCTAL_WIDTH = 21;

type NamedSets = Readonly<Record<string, ModeSet>>;

/** The sets stand in the order given, which is also how the octal words are numbered. */
export function modeTable(sets: NamedSets, paint: Paint): string[] {
  const all = Object.values(sets);
  return [
    ...flagColumns(sets, paint, "Modes"),
    ...row([...labelCells("octal"), ...shares(all.map(octalFields))], paint),
    ...factLines(characterFacts(sets), paint),
    ...row([...labelCells(""), { text: legend(all), style: "faint" }], paint),
  ];
}

export function flagColumns(sets: NamedSets, paint: Paint, title = ""): string[] {
  const heads = [{ text: title, width: LABEL_WIDTH }, ...shares(Object.keys(sets))];
  const across = (label: string, text: (set: ModeSet) => string): string[] =>
    row([...labelCells(label), ...shares(Object.values(sets).map(text))], paint);
  return [
    ...row(heads.map((cell) => ({ ...cell, style: "strong" })), paint),
    ...across("speed", lineText),
    ...WORD_LABELS.flatMap(([word, label]) => across(label, (set) => flagText(set, word))),
  ];
}

/** Cells that share the screen equally. */
function shares(texts: readonly string[]): Cell[] {
  return texts.map((text) => ({ text, width: Math.floor((WIDTH - LABEL_WIDTH) / texts.length) }));
}

/** One mode set, with a line for each flag word. */
export function modeFacts(modes: ModeSet): Fact[] {
  return [
    ["speed", lineText(modes)],
    ...WORD_LABELS.map(([word, label]): Fact => [label, flagText(modes, word)]),
    ["keys", characterText(modes.cc)],
  ];
}

/** Speed and framing, as in `9600 8N1`. */
function lineText(modes: ModeSet): string {
  return speedText(modes) + (modes.kept.cflag & Control.CSIZE ? "" : ` ${framingOf(modes.cflag)}`);
}

function flagText(modes: ModeSet, word: keyof FlagWords): string {
  const kept = maskNames(modes.kept, word);
  const names = flagNames(modes, word, modes.kept[word]);
  if (kept.length <= MOST_KEPT_NAMES) {
    return [...names, ...kept.map((name) => `[${name}]`)].join(" ") || "-";
  }
  const cleared = maskNames(changed(EVERY_BIT, { clear: modes.kept }), word)
    .filter((name) => !names.some((on) => on.replace(/\d$/, "") === name || on === name));
  const decided = [...names, ...cleared.map((name) => `-${name}`)];
  return [...decided, decided.length > 0 ? "[others]" : "[kept]"].join(" ");
}

/** Fields for a gettytab, two to a line where they fit. */
function octalFields(modes: ModeSet, set: number): string {
  const field = (word: keyof FlagWords): string => `${word[0]}${set}#${octal(modes[word])}:`;
  const pair = (first: string, second: string): string =>
    first + (first.length + second.length > OCTAL_WIDTH ? "\n" : "") + second;
  return `${pair(field("iflag"), field("oflag"))}\n${pair(field("cflag"), field("lflag"))}`;
}

/** The last set's characters in full, and of the others only what differs. */
function characterFacts(sets: NamedSets): Fact[] {
  const last = Object.values(sets).at(-1)!.cc;
  const differences = Object.entries(sets).flatMap(([name, { cc }]): Fact[] => {
    const text = characterText(cc, last);
    return text === "" ? [] : [["", `but for ${name}: ${text}`]];
  });
  return [["keys", characterText(last)], ...differences];
}

/** The control characters that are enabled; or, with `others`, those that differ from them. */
function characterText(cc: ControlCharacters, others?: ControlCharacters): string {
  const shown = CHARACTER_NAMES.filter((name) => cc[name] !== (others?.[name] ?? 0));
  return shown.map((name) => {
    if (name === "min" || name === "time") return `${name}=${cc[name]}`;
    if (cc[name] === 0) return `${name}=undef`;
    return `${name}=${visible(String.fromCharCode(cc[name])).replace(" ", "\\040")}`;
  }).join(" ");
}

function legend(sets: readonly ModeSet[]): string {
  const keepsAny = sets.some((set) =>
    set.ispeed === null || set.ospeed === null || WORD_LABELS.some(([word]) => set.kept[word] !== 0)
  );
  return `Flags not named are off.${keepsAny ? " What is in [ ] stays as the line had it." : ""}`;
}
