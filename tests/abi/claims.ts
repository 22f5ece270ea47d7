// Everything that ffi/ and lib/termios/ believe about C, as C expressions and their values.
// The exports are discovered, and one of a shape not known here is an error, so none goes unchecked.

import { ARCHITECTURES } from "../../ffi/architecture.ts";
import { speedCode } from "../../lib/termios/speeds.ts";

const ROOT = new URL("../../", import.meta.url);

/** Where stty's name is not simply the macro's without its V. */
const SLOTS = { swtch: "VSWTC", rprnt: "VREPRINT" };

const TYPEDEFS = { DL_INFO: "Dl_info", ELF64_EHDR: "Elf64_Ehdr", ELF64_PHDR: "Elf64_Phdr" };

/** Exports that are not tables of constants or layouts, and what each of them claims. */
const SPECIAL = {
  ARCHITECTURES: (_, arch) =>
    Object.entries(ARCHITECTURES[arch]).flatMap(([name, value]) => claimsOf(name, value)),
  CHARACTER_NAMES: (names) =>
    names.map((name, index) => [SLOTS[name] ?? `V${name.toUpperCase()}`, index]),
  FASTEST: (fastest) => [["(speed_t)-1", fastest]],
  KERNEL_SIGSET_T: ({ size }) => [["(NSIG - 1) / 8", size]],
  STANDARD_SPEEDS: (speeds) => [0, ...speeds].map((speed) => [`B${speed}`, speedCode(speed)]),
  // These are made of others, or are choices of ours.
  ARCHITECTURE: () => [],
  CASE_MAPPING: () => [],
  DEFAULT_CHARACTERS: () => [],
  FRAMING_BITS: () => [],
  NO_FLAGS: () => [],
  RETURN_MAPPING: () => [],
};

export function sourceFiles(folder) {
  return [...Deno.readDirSync(new URL(folder, ROOT))].flatMap(({ name, isDirectory }) =>
    isDirectory ? sourceFiles(`${folder}${name}/`) : folder + name
  );
}

/** `[expression, value]` for each number that a file exports. */
export async function exportedClaims(file, arch) {
  return Object.entries(await import(new URL(file, ROOT)))
    .filter(([, value]) => typeof value !== "function")
    .flatMap(([name, value]) => SPECIAL[name]?.(value, arch) ?? claimsOf(name, value));
}

/** The same for the constants that it keeps to itself. They count if C has a macro of that name. */
export function privateClaims(file) {
  const source = Deno.readTextFileSync(new URL(file, ROOT));
  return [...source.matchAll(/^const ([A-Z][A-Z\d_]+) = (-?\d\w*);/gm)]
    .map(([, name, value]) => [name, Number(value.replaceAll("_", ""))]);
}

/** `Open` is a table of macros. `POLLFD` lays out `struct pollfd`, and `SIGSET_T` a `sigset_t`. */
function claimsOf(name, value) {
  if (typeof value === "number") return [[name, value]];
  const entries = Object.entries(value);
  if (entries.length === 0 || !entries.every(([, number]) => Number.isInteger(number))) {
    throw new Error(`Say in SPECIAL how to check ${name}`);
  }
  if (/[a-z]/.test(name)) return entries;
  const tag = name.replace(/_TAIL$/, "").toLowerCase();
  const type = TYPEDEFS[name] ?? (tag.endsWith("_t") ? tag : `struct ${tag}`);
  return entries.map((
    [field, number],
  ) => [field === "size" ? `sizeof(${type})` : `offsetof(${type}, ${field})`, number]);
}
