// conda-forge's executables look for libraries in ../lib before anywhere else. Whoever could write
// there would run as root inside getty, so the entry is taken out of the runtime's ELF headers.

import { PT_DYNAMIC, segmentsOf } from "./elf.ts";

const ENTRY_SIZE = 16;
const DT_RPATH = 15n;
const DT_RUNPATH = 29n;

/** Edits a little-endian, 64-bit executable in place. */
export async function removeSearchPath(path: string): Promise<void> {
  const image = await Deno.readFile(path);
  const view = new DataView(image.buffer, image.byteOffset);
  const [dynamic] = segmentsOf(image, PT_DYNAMIC);
  if (dynamic === undefined) return;
  const [start, end] = [dynamic.offset, dynamic.offset + dynamic.fileSize];
  for (let entry = end - ENTRY_SIZE; entry >= start; entry -= ENTRY_SIZE) {
    const tag = view.getBigUint64(entry, true);
    // The section ends with a null entry, which this leaves there twice.
    if (tag === DT_RPATH || tag === DT_RUNPATH) image.copyWithin(entry, entry + ENTRY_SIZE, end);
  }
  await Deno.writeFile(path, image);
}
