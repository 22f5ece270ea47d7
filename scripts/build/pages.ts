// Deno 2 adds the program to its runtime as one more PT_LOAD segment, on the next 4 KiB boundary.
// Where pages are larger, as on a Raspberry Pi 5, that segment is mapped read-only over the end of
// the runtime's variables, and the executable crashes at start.

import { TaskFailure } from "../task.ts";
import { PT_LOAD, segmentsOf } from "./elf.ts";

/** The page size that `deno compile` assumes. */
export const DENO_PAGE = 4096;

/**
 * Adds zeros to the file, so that the new segment will start a page of its own. Deno puts it after
 * both the end of the file and the end of the runtime's memory, so the padding must pass both.
 */
export async function padRuntime(path: string, pageSize: number): Promise<void> {
  const image = await Deno.readFile(path);
  const segments = segmentsOf(image, PT_LOAD);
  const base = segments[0].address - segments[0].offset;
  const ends = segments.map(({ address, memorySize }) => address + memorySize - base);
  await Deno.truncate(path, Math.ceil(Math.max(image.length, ...ends) / pageSize) * pageSize);
}

/** Fails unless a kernel with pages of this size can map every segment. */
export async function checkPages(executable: string, pageSize: number): Promise<void> {
  let previousEnd = 0;
  for (const segment of segmentsOf(await Deno.readFile(executable), PT_LOAD)) {
    const { offset, address, memorySize } = segment;
    const refusal = (fault: string): TaskFailure =>
      new TaskFailure(
        `The new executable is refused, because it would crash with ${pageSize / 1024} KiB ` +
          `pages: its segment at 0x${address.toString(16)} ${fault}`,
      );
    // mmap takes whole pages of the file to whole pages of memory.
    if (address % pageSize !== offset % pageSize) throw refusal("is not aligned with the file");
    if (address - address % pageSize < previousEnd) throw refusal("shares a page with another");
    previousEnd = address + memorySize;
  }
}
