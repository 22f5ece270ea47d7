import { clearStringIn } from "../banner/compiled_terminfo.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Machine } from "./machine.ts";

const USUAL_DIRECTORIES = [
  "/etc/terminfo",
  "/lib/terminfo",
  "/usr/share/terminfo",
  "/usr/lib/terminfo",
];

/** The most that the format allows. */
const ENTRY_LIMIT = 32768;

export function hasTerminfo(type: Bytes, machine: Machine): boolean {
  return entryOf(type, machine) !== null;
}

export function clearString(type: Bytes, machine: Machine): Bytes {
  return clearStringIn(entryOf(type, machine) ?? "");
}

function entryOf(type: Bytes, machine: Machine): Bytes | null {
  if (!/^\w[\w.+-]*$/.test(type)) return null;
  const chosen = ["TERMINFO", "TERMINFO_DIRS"].flatMap((name) =>
    machine.variable(name)?.split(":").filter((directory) => directory !== "") ?? []
  );
  for (const directory of [...chosen, ...USUAL_DIRECTORIES]) {
    const entry = machine.readFile(`${directory}/${type[0]}/${type}`, ENTRY_LIMIT);
    if (entry.ok) return entry.bytes;
  }
  return null;
}
