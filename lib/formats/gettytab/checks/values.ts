// Values that are written wrongly, whatever class they end up in.

import { whyUnsafe } from "../../../banner/host_pattern.ts";
import type { Problem } from "../../../diagnostics/collector.ts";
import { isBadUser } from "../../../plan/login_arguments.ts";
import { type Bytes, quoted } from "../../../text/bytes.ts";
import { CAPABILITIES } from "../capabilities.ts";
import { isAssignment, loginPrograms } from "../compile.ts";
import { type Field, isScript } from "../fields.ts";
import { hostEditOf, LONGEST_PADDING_MS, splitDelay } from "../greeting.ts";
import { decodeEscape, ESCAPE } from "../strings.ts";
import { checkScript } from "./chat_scripts.ts";
import { type CheckContext, spanOf, suggestClass, warning } from "./context.ts";
import { checkNumber } from "./numbers.ts";

/** Strings that hold a single word or path, in which a blank or another field is a mistake. */
const WORDS = ["al", "un", "tt", "lo", "pp", "if", "Lo", "user", "share-group", "callers"];

const DELAYS = ["cd", "nd", "td", "fd"];

export function* checkValue(field: Field, context: CheckContext): Generator<Problem> {
  const { name, value } = field;
  if (value === null || name === "tc") return;
  yield* checkEffect(field);
  if (typeof value === "number") yield* checkNumber(field, value);
  if (typeof value !== "string") return;
  yield* isScript(name) ? checkScript(field, value) : checkEscapes(field);
  if (value === "") return;
  if (WORDS.includes(name)) yield* checkWord(field, value);
  yield* checkMeaning(field, value, context);
}

function* checkEffect(field: Field): Generator<Problem> {
  const noEffect = CAPABILITIES.get(field.name)?.noEffect;
  if (noEffect) {
    // A line that relies on `mb` for flow control loses output. Ignoring the others does no harm.
    const severity = field.name === "mb" ? "warning" : "note";
    yield {
      severity,
      at: spanOf(field),
      message: `${quoted(field.name)} has no effect: ${noEffect}`,
    };
  } else if (DELAYS.includes(field.name) && field.value !== 0) {
    const message =
      "Linux ignores output delays: getty pauses in its own output, but login will not";
    yield { severity: "note", at: spanOf(field), message };
  }
}

function* checkWord(field: Field, value: Bytes): Generator<Problem> {
  const at = spanOf(field);
  const next = /(\w\w)[=#]/.exec(value)?.[1] ?? "";
  if (CAPABILITIES.has(next)) {
    const message = `Lost colon: all of ${quoted(value)} is the value of ${quoted(field.name)}`;
    yield warning(at, message, `Put a colon before ${quoted(next)}`);
  } else if (/[ \t]/.test(value)) {
    const message = `The blank in ${quoted(value)} is part of the value`;
    const isProgram = field.name === "lo" || field.name === "pp";
    yield warning(at, message, isProgram ? "Give the path alone, with no arguments" : "Remove it");
  }
}

function* checkMeaning(field: Field, value: Bytes, context: CheckContext): Generator<Problem> {
  const { classes, isProgram } = context;
  const { name } = field;
  const at = spanOf(field);
  if (CAPABILITIES.get(name)?.type === "character" && value.length > 1) {
    const message = `${quoted(name)} is one character, so only ${quoted(value[0])} counts`;
    yield warning(at, message, String.raw`Write a control character as ^H or \010`);
  }
  if (name === "im" || name === "lm") {
    const unknown = value.match(/%[^]?/g)?.find((escape) => !/^%[dhmrstv%]/.test(escape));
    const fix = "The escapes are %d %h %m %r %s %t %v, and %% for a percent sign";
    if (unknown) yield warning(at, `Unknown escape ${quoted(unknown)} prints nothing`, fix);
  }
  if (name === "cl" && splitDelay(value).ms > LONGEST_PADDING_MS) {
    const message = `The delay in "cl" is cut to the limit of ${LONGEST_PADDING_MS} ms`;
    yield warning(at, message, "A number at the start of the string is milliseconds of padding");
  }
  const unsafe = name === "he" && hostEditOf(value)?.kind === "regex" && whyUnsafe(value);
  if (unsafe) {
    const message = `The host name pattern ${quoted(value)} ${unsafe}; showing the name unedited`;
    yield warning(at, message, `Write a simpler one, such as "([^.]*)" for the first label`);
  }
  if (name === "callers" && !value.startsWith("/")) {
    yield warning(
      at,
      `${quoted(value)} depends on the directory that getty starts in`,
      "Give its full path",
    );
  } else if (name === "callers") {
    const cause = context.whyNoCallers?.(value);
    const fix = `Save it as text that root can read, or remove "callers"`;
    if (cause) yield warning(at, `No call will be answered: ${quoted(value)} ${cause}`, fix);
  }
  // These two are only notes, because the table may be meant for another machine.
  if (name === "tt" && context.hasTerminfo?.(value) === false) {
    const message = `This machine's terminfo has no terminal type ${quoted(value)}`;
    const fix = "Correct the name, or install its entry (Debian has most in ncurses-term)";
    yield { severity: "note", at, message, fix };
  }
  if (name === "if" && context.isMissing?.(value.replace(/^(?!\/)/, "/"))) {
    const message = `The issue file ${quoted(value)} is missing, so it is not shown`;
    yield { severity: "note", at, message, fix: "Create it, or correct the path" };
  }
  if (name === "ev") {
    const item = value.split(",").find((item) => item !== "" && !isAssignment(item));
    const fix = "Write NAME=VALUE items between commas; a value cannot hold a comma";
    if (item) yield warning(at, `${quoted(item)} in "ev" sets no variable, and is skipped`, fix);
  }
  if (name === "al" && isBadUser(value)) {
    const message = `Invalid automatic-login name ${quoted(value)}: getty will exit`;
    const fix = `A name needs a letter or a digit, and cannot start with "-"`;
    yield { severity: "error", at, message, fix };
  }
  if (name === "nx") {
    const target = classes.find(value);
    const cause = target === null ? "does not exist" : classes.errorOf(target) && "is unusable";
    const fix = (): string =>
      target ? `Correct the class on line ${target.line}` : suggestClass(classes, field);
    if (cause) yield warning(at, `"nx" leads nowhere: class ${quoted(value)} ${cause}`, fix);
  }
  if (isProgram && (name === "lo" || name === "pp")) {
    // Init starts a getty in /, wherever this check is run.
    const paths = name === "lo" ? loginPrograms(value) : [value];
    if (paths.some((path) => isProgram(path.replace(/^(?!\/)/, "/")))) return;
    yield {
      // Without its PPP program a class still logs people in.
      severity: name === "lo" ? "error" : "warning",
      at,
      message: `The ${quoted(name)} program ${quoted(value)} is missing or not executable`,
      fix: value.startsWith("/") ? "Install it, or correct the path" : "Give its full path",
    };
  }
}

/** Finds where a string does not decode to what it seems to say. */
function* checkEscapes(field: Field): Generator<Problem> {
  const { record, name, text } = field;
  for (const { 0: escape, index = 0 } of text.matchAll(ESCAPE)) {
    const end = index + escape.length;
    const at = spanOf({ record, at: field.at + index, text: escape });
    if (escape === "\\") {
      const message = "A backslash does not protect a colon: the string ends here";
      yield warning(at, message, String.raw`Write a colon as \c or \072`);
    } else if (escape === "^") {
      yield warning(at, "A caret at the end of a string is dropped", String.raw`Write \^`);
    } else if (/^\\(?![bcefnrt])[a-z]/i.test(escape)) {
      const message = `Unknown escape ${quoted(escape)} is read as ${quoted(escape[1])}`;
      yield warning(at, message, String.raw`Write a byte in octal, as \007, and a backslash as \\`);
    } else if (end < text.length && decodeEscape(escape) === "\0") {
      const message = `A NUL ends the string, so the rest of ${quoted(name)} is lost`;
      return yield warning(at, message, "Remove it");
    }
  }
  if (name === "lm" && /^: +(:|$)/.test(record.text.slice(field.at + text.length))) {
    if (text.endsWith("\\")) return;
    const message = "The colon ends the field, so it is not part of the prompt";
    yield warning(spanOf(field), message, `Write ${quoted(`${text}\\072 `)}`);
  }
}
