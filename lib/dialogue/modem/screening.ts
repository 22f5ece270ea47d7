// Decides which calls are answered, from /etc/nologin.PORT and the callers file.

import { CALLERS_LIMIT } from "../../plan/plan.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { savedLines, whyNotText } from "../../text/saved_text.ts";
import { ask, type Dialogue } from "../requests.ts";

/** Other lines run after this many words of the file: about a millisecond. */
const WORDS_PER_STEP = 1024;

/** Why a call from this number is not to be answered, or null if it is. */
export function* whyRefused(
  number: Bytes,
  { port, callersFile }: { port: Bytes; callersFile: Bytes | null },
): Dialogue<string | null> {
  const noLogin = `/etc/nologin.${port.replace(/^\/dev\//, "").replaceAll("/", "-")}`;
  if (yield* ask({ kind: "has-file", path: noLogin })) return `${quoted(noLogin)} exists`;
  if (callersFile === null) return null;

  const file = yield* ask({ kind: "read-file", path: callersFile, limit: CALLERS_LIMIT });
  const name = quoted(callersFile);
  if (file === null) {
    return `${name} cannot be read, or is larger than ${CALLERS_LIMIT / 2 ** 20} MiB`;
  }
  const notText = whyNotText(file);
  if (notText !== null) return `${name} ${notText}`;
  const rule = yield* firstMatch(file, number);
  return rule?.startsWith("!") ? `${name} has ${quoted(rule)}` : null;
}

/** The format is that of mgetty's dialin.config. */
function* firstMatch(file: Bytes, number: Bytes): Dialogue<Bytes | null> {
  // For a withheld or unknown number, modems send a letter or a word.
  const hasNumber = /[0-9]/.test(number);
  let work = 0;
  for (const { text } of savedLines(file)) {
    const rules = text.split("#", 1)[0].matchAll(/[^ \t,]+/g);
    for (let rule = rules.next();; rule = rules.next()) {
      if (++work % WORDS_PER_STEP === 0) yield { kind: "give-way" };
      if (rule.done) break;
      const [word] = rule.value;
      const prefix = word.replace(/^!/, "");
      if (prefix === "all" || (prefix === "none" ? !hasNumber : number.startsWith(prefix))) {
        return word;
      }
    }
  }
  return null;
}
