import { clearStringIn } from "../../banner/compiled_terminfo.ts";
import type { Bytes } from "../../text/bytes.ts";
import { MACHINE } from "../machine.ts";

const USUAL_DIRECTORIES = [
  "/etc/terminfo",
  "/lib/terminfo",
  "/usr/share/terminfo",
  "/usr/lib/terminfo",
];

/** The most that the format allows. */
const ENTRY_LIMIT = 32768;

export function hasTerminfo(type: Bytes): boolean {
  return entryOf(type) !== null;
}

export function clearString(type: Bytes): Bytes {
  return clearStringIn(entryOf(type) ?? "");
}

function entryOf(type: Bytes): Bytes | null {
  if (!/^\w[\w.+-]*$/.test(type)) return null;
  const chosen = ["TERMINFO", "TERMINFO_DIRS"].flatMap((name) =>
    MACHINE.variable(name)?.split(":").filter((directory) => directory !== "") ?? []
  );
  for (const directory of [...chosen, ...USUAL_DIRECTORIES]) {
    const entry = MACHINE.readFile(`${directory}/${type[0]}/${type}`, ENTRY_LIMIT);
    if (entry.ok) return entry.bytes;
  }
  return null;
}
