import { parseGettydefsPrompt } from "../../banner/prompt_escapes.ts";
import { PLAIN_PLAN } from "../../plan/plain_plan.ts";
import type { Definition, Editing } from "../../plan/plan.ts";
import { Control, Input } from "../../termios/flags.ts";
import type { Bytes } from "../../text/bytes.ts";
import { nextOf, type ValidEntry } from "./entries.ts";
import { type EntryModes, modesOf, raw } from "./modes.ts";
import { programOf } from "./program.ts";
import { withoutComments } from "./words.ts";

export function planOf(entry: ValidEntry): Definition {
  const modes = modesOf(entry);
  const { initial, final } = modes;
  const reading = raw(initial.modes);
  const isLocal = ((initial.modes.cflag | final.modes.cflag) & Control.CLOCAL) !== 0;
  const plan: Definition = {
    ...PLAIN_PLAN,
    name: entry.name,
    next: nextOf(entry),
    call: { ...PLAIN_PLAN.call, hangUpFirst: true, awaitCarrier: !isLocal },
    modes: { message: reading, name: reading, login: final.modes },
    printing: { ...PLAIN_PLAN.printing, bareNewlines: "add-return" },
    greeting: {
      ...PLAIN_PLAN.greeting,
      lead: "\r\n",
      issue: { paths: ["/etc/issue"], percent: null },
      prompt: parseGettydefsPrompt(withoutComments(entry.prompt.text)),
    },
    editing: editingOf(modes),
    learning: {
      returnKey: true,
      eraseKey: final.characters.erase === undefined,
      killKey: false,
      backspace: false,
      letterCase: true,
    },
  };
  return withProgram(plan, entry, modes);
}

function editingOf({ initial, final }: EntryModes): Editing {
  const isNarrow = (initial.modes.cflag & Control.CSIZE) !== Control.CS8;
  const strips = ((initial.modes.iflag | final.modes.iflag) & Input.ISTRIP) !== 0;
  return {
    ...PLAIN_PLAN.editing,
    bits: isNarrow || strips ? "seven" : "eight",
    moreEraseKeys: keyOf(final.characters.erase),
    moreKillKeys: keyOf(final.characters.kill),
    style: "rub-out",
    endOfFile: "when-empty",
    capitals: "confirm",
  };
}

/** Zero disables a control character. */
function keyOf(code: number | undefined): Bytes {
  return code ? String.fromCharCode(code) : "";
}

function withProgram(plan: Definition, entry: ValidEntry, { initial }: EntryModes): Definition {
  const program = programOf(entry);
  if (program.kind === "login" || program.kind === "remark") return plan;
  const [path, ...options] = program.command;
  const login = path === undefined
    ? plan.login
    : { ...plan.login, programs: [path], title: null, options };
  if (program.kind === "named") return { ...plan, login };
  const modes = { ...plan.modes, login: initial.modes };
  return { ...plan, login, modes, admission: { kind: "silent" } };
}
