// Mistakes that show only after `tc` and `default` have been applied to a class.

import { whyUnsafe } from "../../../banner/host_pattern.ts";
import type { Problem } from "../../../diagnostics/collector.ts";
import { isLogin } from "../../../plan/password.ts";
import { Control } from "../../../termios/flags.ts";
import { type Bytes, quoted } from "../../../text/bytes.ts";
import type { Classes } from "../classes.ts";
import {
  fromBsdBits,
  hasBsdBits,
  SET_NUMBERS,
  type SetNumber,
  WORD_LETTERS,
  writtenWords,
} from "../exact_words.ts";
import type { Field } from "../fields.ts";
import { hostEditOf } from "../greeting.ts";
import type { TableRecord } from "../records.ts";
import { type ClassSettings, PARITY_GROUP } from "../settings.ts";
import { listed, spanOf, spanOfClass, warning } from "./context.ts";
import { checkNextPassword, checkPassword } from "./password.ts";

const AUTOBAUD_CLASSES = [300, 1200, 2400, 4800, 9600].map((rate) => `${rate}-baud`);

const WORD_NAMES = SET_NUMBERS.map((set) =>
  Object.keys(WORD_LETTERS).map((letter) => letter + set)
);

/** Findings about a field that many classes may inherit. The caller drops the repeats. */
export function* checkCombinations(settings: ClassSettings, classes: Classes): Generator<Problem> {
  const { fields } = settings;
  for (const set of SET_NUMBERS) yield* checkWords(settings, set);

  const parity = fields.get("ep") ?? fields.get("op") ?? fields.get("ap");
  if (parity && settings.flag("np")) {
    const message = `${quoted(parity.name)} is ignored, because "np" is in force too and wins`;
    yield warning(
      spanOf(parity),
      message,
      `Remove one, or write "np@" before the "tc" that has it`,
    );
  }
  const atOnce = fields.get("pl");
  if (atOnce && !settings.string("pp")) {
    yield warning(spanOf(atOnce), `"pl" is ignored without "pp"`, `Name the PPP program with "pp"`);
  }
  yield* checkNeeds(settings);
  yield* checkHostLength(settings);
  const autobaud = fields.get("ab");
  const missing = autobaud ? AUTOBAUD_CLASSES.filter((name) => !classes.find(name)) : [];
  if (autobaud && missing.length > 0) {
    const message = `"ab" chooses classes that the table lacks: ${listed(missing)}`;
    yield warning(spanOf(autobaud), message, `Add each one, as in "300-baud:np:sp#300:"`);
  }
  yield* checkNextPassword(settings, classes);
}

/** Capabilities that do nothing, or fail, without another. */
function* checkNeeds(settings: ClassSettings): Generator<Problem> {
  const { fields } = settings;
  const given = (name: Bytes): Field | null => fields.get(name)?.value ? fields.get(name)! : null;
  for (const field of [given("rings"), given("callers")]) {
    if (field === null || given("ac")) continue;
    const message = `${quoted(field.name)} is ignored without "ac"`;
    yield warning(spanOf(field), message, String.raw`Add a script, as in "ac=RING ATA\r CONNECT"`);
  }
  const rings = given("rings");
  if (rings?.value === 1 && given("callers") && given("ac")) {
    const message = `"callers" needs the number, which follows the first ring: getty waits for 2`;
    yield warning(spanOf(rings), message, `Write "rings#2"`);
  }
  const group = given("share-group");
  if (group && !given("share")) {
    yield warning(spanOf(group), `"share-group" is ignored without "share"`, `Add "share"`);
  }
  const user = given("user");
  const runsLogin = isLogin(settings.string("lo") || "login");
  if (user && user.value !== "root" && runsLogin && !(given("pl") && given("pp"))) {
    const message = `Login needs root, and "user" runs it as ${quoted(String(user.value))}`;
    yield warning(spanOf(user), message, `Name another program with "lo", or remove "user"`);
  }
}

/** Checks `he` against the length of `hn`. `checkValue` reports a pattern that is always unsafe. */
function* checkHostLength(settings: ClassSettings): Generator<Problem> {
  const [pattern, name] = [settings.string("he"), settings.string("hn")];
  if (!pattern || !name || hostEditOf(pattern)?.kind !== "regex" || whyUnsafe(pattern)) return;
  const cause = whyUnsafe(pattern, name.length);
  if (cause === null) return;
  const message = `The host name pattern ${quoted(pattern)} ${cause}; showing the name unedited`;
  yield warning(spanOf(settings.fields.get("hn")!), message, `Write "hn" as it is to be shown`);
}

function* checkWords(settings: ClassSettings, set: SetNumber): Generator<Problem> {
  const names = WORD_NAMES[set];
  const isGiven = (name: Bytes): boolean => settings.fields.has(name);
  const first = settings.fields.get(names.find(isGiven) ?? "");
  if (!first) return;
  const at = spanOf(first);
  const words = writtenWords(settings, set);
  if (words === null) {
    const lacking = listed(names.filter((name) => !isGiven(name)));
    return yield warning(
      at,
      `Incomplete set of flag words is ignored: it lacks ${lacking}`,
      "Give all four; getty --dump-flags shows the present values to start from",
    );
  }
  if (hasBsdBits(words)) {
    const linux = fromBsdBits(words);
    const spelt = Object.entries(WORD_LETTERS)
      .map(([letter, word]) => `${letter}${set}#0x${linux[word].toString(16)}`).join(":");
    const message = `These are BSD's bit values, so getty translates them to Linux's ${spelt}`;
    yield warning(at, message, "Write Linux's values, unless a BSD shares this table");
  } else if (set > 0 && !(words.cflag & Control.CREAD)) {
    const message = `${quoted(first.text)} lacks CREAD, so a serial line will receive nothing`;
    yield warning(at, message, `Add 0${Control.CREAD.toString(8)} to it`);
  }
  const oldWord = settings.fields.get(`f${set}`);
  if (oldWord) {
    const message = `${quoted(oldWord.name)} is ignored, because ${listed(names)} win`;
    yield warning(spanOf(oldWord), message, "Remove it");
  }
}

/** Notes on settings that are valid, but may surprise whoever uses this class. */
export function* notesOn(record: TableRecord, settings: ClassSettings): Generator<Problem> {
  yield* checkPassword(record, settings);
  if (!PARITY_GROUP.some((name) => settings.flag(name))) {
    yield {
      severity: "note",
      at: spanOfClass(record),
      message: "No parity is named, so the prompt has even parity: garbage on an 8-bit terminal",
      fix: `Add "np" to the class or to "default", or "ep" if even parity is meant`,
    };
  }
}
