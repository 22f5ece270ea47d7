import { hasAlphanumeric } from "../../plan/login_arguments.ts";
import type { DetectedTerminal } from "../../plan/login_modes.ts";
import type { Editing } from "../../plan/plan.ts";
import type { Bytes } from "../../text/bytes.ts";
import { NAME_LIMIT } from "./editor.ts";

/** A name for login; or what to say, if anything, before asking again. */
export type CheckedName =
  | {
    readonly kind: "accepted";
    readonly name: Bytes;
    readonly letters: DetectedTerminal["letters"];
  }
  | { readonly kind: "refused"; readonly message: Bytes };

export const TOO_LONG = `user names may not be longer than ${NAME_LIMIT} bytes.\n`;
const LIKE_AN_OPTION = "user names may not start with '-'.";
export const ALL_CAPITALS = "That was all capitals. Is Caps Lock on? " +
  "If this terminal has no small letters, type the name again.\n";

/** Whether a whole line is a modem's result or ring. Some classes drop the blanks from a name. */
export function isResultWord(line: Bytes): boolean {
  return /^(NO ?(CARRIER|ANSWER|DIAL ?TONE)|BUSY|ERROR|OK|(CONNECT|RING)([ \d;/].*)?|\+CRING:.*)$/
    .test(line.trim());
}

/** Checks the finished name. Characters that were erased do not count. */
export function checkName(
  typed: Bytes,
  { editing, warnedOfCapitals }: { editing: Editing; warnedOfCapitals: boolean },
): CheckedName {
  const name = typed === "" ? editing.defaultName ?? "" : typed;
  if (/^ *-/.test(name)) return { kind: "refused", message: LIKE_AN_OPTION };
  if (/^ *$/.test(name) || (editing.needsAlphanumeric && !hasAlphanumeric(name))) {
    return { kind: "refused", message: "" };
  }
  const letters = lettersOf(typed);
  if (letters === "capitals" && editing.capitals === "confirm" && !warnedOfCapitals) {
    return { kind: "refused", message: ALL_CAPITALS };
  }
  const folds = editing.capitals === "always" ||
    (letters === "capitals" && editing.capitals !== "keep");
  return { kind: "accepted", name: folds && typed !== "" ? folded(name) : name, letters };
}

/** A terminal that sends anything beyond ASCII has small letters too. */
function lettersOf(name: Bytes): DetectedTerminal["letters"] {
  return /[a-z\x80-\xff]/.test(name) ? "small" : /[A-Z]/.test(name) ? "capitals" : null;
}

function folded(name: Bytes): Bytes {
  return name.replace(/[A-Z]+/g, (letters: Bytes): Bytes => letters.toLowerCase());
}
