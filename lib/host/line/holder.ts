// Keeps two gettys off one line. A getty leaves its pid in a file that only root can touch, named
// for the device and not its path. Login keeps that pid, so the claim lasts as long as the login,
// with no descriptor to inherit; and since the pid is checked, nothing is left to clean up.

import { close, Open, open, read, rewind, write } from "../../../ffi/descriptors.ts";
import { makeDirectory, status } from "../../../ffi/files.ts";
import { deviceOf } from "../../../ffi/terminal.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempt } from "../failure.ts";
import { lockBriefly } from "../locking.ts";
import { MACHINE } from "../machine.ts";
import { livingProcess } from "../processes.ts";
import { isPseudoTerminal } from "./description.ts";

const DIRECTORY = "/run/getty";

/** Every note has this length, so a new one wholly replaces the old. */
const NOTE_LENGTH = 80;

export interface Holder {
  readonly pid: number;
  readonly command: string;
}

/** The lines that this very process holds, which may be many. */
const heldHere = new Set<string>();

let bootId: Bytes | undefined;
let ownNote: Bytes | undefined;

export class Hold {
  readonly #path: Bytes;

  constructor(fd: number) {
    const device = deviceOf(fd);
    // Each mount of devpts numbers its terminals from zero.
    const mount = isPseudoTerminal(device) ? `.${status(fd)?.fileSystem}` : "";
    this.#path = `${DIRECTORY}/${device.join(".")}${mount}`;
  }

  /** Takes the line, or returns who has it. A claim by the process `except` does not count. */
  take(except: number): Holder | null {
    if (heldHere.has(this.#path)) return { pid: Deno.pid, command: "getty" };
    let holder: Holder | null = null;
    if (heldHere.size === 0) makeDirectory(DIRECTORY, 0o700);
    this.#update((note) => {
      const pid = parseInt(note);
      const process = !pid || pid === Deno.pid || pid === except ? null : processOf(pid);
      if (process?.note === note.trimEnd()) holder = { pid, command: process.command };
      return holder ? null : ownNote ??= processOf(Deno.pid)?.note ?? "";
    });
    if (holder === null) heldHere.add(this.#path);
    return holder;
  }

  /** From now on the line is held for as long as that process lives. */
  passTo(pid: number): void {
    this.#update(() => processOf(pid)?.note ?? "");
  }

  release(): void {
    heldHere.delete(this.#path);
    this.#update((note) => parseInt(note) === Deno.pid ? "" : null);
  }

  /** Without a writable `/run` there are no claims, and the line is served all the same. */
  #update(change: (note: Bytes) => Bytes | null): void {
    attempt(() => {
      const fd = open(this.#path, Open.O_RDWR | Open.O_CREAT, 0o600);
      try {
        lockBriefly(fd, this.#path);
        const note = change(read(fd, NOTE_LENGTH) ?? "");
        if (note === null) return;
        rewind(fd);
        write(fd, `${note.padEnd(NOTE_LENGTH - 1)}\n`);
      } finally {
        close(fd);
      }
    });
  }
}

/** A living process's name, and a note that fits no other, even once its pid is used again. */
function processOf(pid: number): { command: string; note: Bytes } | null {
  const process = livingProcess(pid);
  if (process === null) return null;
  bootId ??= readBootId();
  return { command: process.command, note: `${pid} ${process.startTime} ${bootId}`.trimEnd() };
}

function readBootId(): Bytes {
  const content = MACHINE.readFile("/proc/sys/kernel/random/boot_id", 4096);
  return content.ok ? content.bytes : "";
}
