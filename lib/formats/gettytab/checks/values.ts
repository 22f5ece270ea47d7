// Values that are written wrongly, whatever class they end up in.

import { type Bytes, quoted } from "../../../text/bytes.ts";
import { whyUnsafe } from "../../../banner/host_pattern.ts";
import { isBadUser } from "../../../plan/login_arguments.ts";
import { CAPABILITIES } from "../capabilities.ts";
import { isAssignment, loginPrograms } from "../compile.ts";
import { type Field, isScript } from "../fields.ts";
import { hostEditOf, LONGEST_PADDING_MS, splitDelay } from "../greeting.ts";
import { checkScript } from "./chat_scripts.ts";
import { checkEscapes } from "./escapes.ts";
import { type Finding, type Inspection, spanOf, suggestClass, warning } from "./inspection.ts";
import { checkNumber } from "./numbers.ts";

/** Strings that hold a single word or path, in which a blank or another field is a slip. */
const WORDS = ["al", "un", "tt", "lo", "pp", "if", "Lo", "user", "share-group", "callers"];

const DELAYS = ["cd", "nd", "td", "fd"];

export function* checkValue(field: Field, inspection: Inspection): Generator<Finding> {
  const { name, value } = field;
  if (value === null || name === "tc") return;
  yield* checkEffect(field);
  if (typeof value === "number") yield* checkNumber(field, value);
  if (typeof value !== "string") return;
  yield* isScript(name) ? checkScript(field, value) : checkEscapes(field);
  if (value === "") return;
  if (WORDS.includes(name)) yield* checkWord(field, value);
  yield* checkMeaning(field, value, inspection);
}

function* checkEffect(field: Field): Generator<Finding> {
  const noEffect = CAPABILITIES.get(field.name)?.noEffect;
  if (noEffect) {
    // A line that relies on `mb` loses output; the others cost nothing.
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

function* checkWord(field: Field, value: Bytes): Generator<Finding> {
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

function* checkMeaning(field: Field, value: Bytes, inspection: Inspection): Generator<Finding> {
  const { classes, isProgram } = inspection;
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
    const cause = target === null ? "does not exist" : classes.breakage(target) && "is unusable";
    const fix = (): string =>
      target ? `Mend the class on line ${target.line}` : suggestClass(classes, field);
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
