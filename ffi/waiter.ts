// The waiter: a program of about one page that sleeps in ppoll, and then execs another. It is the
// loop of machine_code.ts with a list of four calls, written to a sealed file in memory.

import { type Bytes, toArray } from "../lib/text/bytes.ts";
import type { Architecture } from "./architecture.ts";
import { listSize, writeList } from "./calls.ts";
import { close, writeAt } from "./descriptors.ts";
import { checked, cString, cStringArray, declare, Errno, errno } from "./libc.ts";
import { machineCode } from "./machine_code.ts";
import { pollSet } from "./poll.ts";
import { Process } from "./process.ts";
import { blockSignals } from "./signals.ts";
import type { Program } from "./spawn.ts";

export const Memfd = {
  MFD_CLOEXEC: 1,
  MFD_ALLOW_SEALING: 2,
  F_ADD_SEALS: 1033,
  F_SEAL_SEAL: 1,
  F_SEAL_SHRINK: 2,
  F_SEAL_GROW: 4,
  F_SEAL_WRITE: 8,
} as const;

export const Elf = {
  ELFCLASS64: 2,
  ELFDATA2LSB: 1,
  EV_CURRENT: 1,
  ET_EXEC: 2,
  EM_X86_64: 62,
  EM_AARCH64: 183,
  PT_LOAD: 1,
  PT_GNU_STACK: 0x6474e551,
  PF_X: 1,
  PF_W: 2,
  PF_R: 4,
} as const;

// deno-fmt-ignore
export const ELF64_EHDR = {
  size: 64, e_type: 16, e_machine: 18, e_version: 20, e_entry: 24, e_phoff: 32, e_ehsize: 52,
  e_phentsize: 54, e_phnum: 56,
} as const;

// deno-fmt-ignore
export const ELF64_PHDR = {
  size: 56, p_type: 0, p_flags: 4, p_vaddr: 16, p_filesz: 32, p_memsz: 40, p_align: 48,
} as const;

/** From Linux 6.3, and refused before. */
const MFD_EXEC = 0x10;

/**
 * The file is mapped twice, so that no page is both writable and executable. One page table covers
 * both places, and they suit pages of up to 64 KiB.
 */
const [CODE_BASE, DATA_BASE, ALIGNMENT] = [0x400000, 0x410000, 0x10000];

const SMALLEST_PAGE = 4096;
const SEGMENTS = 3;

const c = {
  memfdCreate: declare("memfd_create", ["bytes", "int"], "int"),
  fcntl: declare("fcntl", ["int", "int", "int"], "int"),
  fexecve: declare("fexecve", ["int", "bytes", "bytes"], "int"),
};

export interface WaiterJob {
  /** As `ps` is to show it. */
  readonly name: Bytes;
  readonly polled: readonly { fd: number; events: number }[];
  /** The longest sleep, which may be infinite. */
  readonly ms: number;
  /** If this cannot be run, the waiter exits with status 1. */
  readonly next: Program;
}

/**
 * Replaces this process, or throws and leaves it as it was. `signals` stay blocked, for the next
 * program to take.
 */
export function becomeWaiter(
  job: WaiterJob & Omit<Program, "path"> & { signals: readonly number[] },
): never {
  const { MFD_CLOEXEC, MFD_ALLOW_SEALING, F_SEAL_SEAL, F_SEAL_SHRINK, F_SEAL_GROW, F_SEAL_WRITE } =
    Memfd;
  const create = (flags: number): number =>
    c.memfdCreate(cString("getty"), MFD_CLOEXEC | MFD_ALLOW_SEALING | flags);
  let file = create(MFD_EXEC);
  file = checked(file === -1 && errno() === Errno.EINVAL ? create(0) : file);
  try {
    writeAt(file, waiterImage(job, Deno.build.arch), 0);
    checked(
      c.fcntl(file, Memfd.F_ADD_SEALS, F_SEAL_SEAL | F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE),
    );
    const [argv, environment] = [cStringArray(job.argv), cStringArray(job.environment)];
    blockSignals(job.signals);
    checked(c.fexecve(file, argv, environment));
    throw new Error("fexecve returned without an error");
  } finally {
    blockSignals([]);
    close(file);
  }
}

/** The bytes of the waiter's ELF file. */
export function waiterImage(
  { name, polled, ms, next }: WaiterJob,
  arch: Architecture,
): Uint8Array {
  const pieces: { offset: number; bytes: Uint8Array }[] = [];
  let size = ELF64_EHDR.size + SEGMENTS * ELF64_PHDR.size;
  /** Returns the piece's address in the writable copy. */
  const add = ({ buffer, byteOffset, byteLength }: ArrayBufferView): number => {
    const offset = Math.ceil(size / 8) * 8;
    pieces.push({ offset, bytes: new Uint8Array(buffer, byteOffset, byteLength) });
    size = offset + byteLength;
    return DATA_BASE + offset;
  };
  const addWords = (words: readonly number[]): number => add(BigUint64Array.from(words, BigInt));
  const addStrings = (strings: readonly Bytes[]): number =>
    addWords([...strings.map((string) => add(cString(string))), 0]);

  // What the waiter writes to comes first, so that only one page becomes its own.
  const { code } = machineCode(arch, 0);
  const entry = add(code) - DATA_BASE + CODE_BASE;
  const list = new DataView(new ArrayBuffer(listSize(4)));
  code.set(machineCode(arch, add(list)).code);
  const time = Math.max(0, ms);
  const timeout = ms < Infinity ? addWords([time / 1000, time % 1000 * 1e6].map(Math.floor)) : 0;
  const descriptors = add(pollSet(polled));
  const { path, argv, environment } = next;
  writeList(list, [
    { name: "SYS_prctl", args: [Process.PR_SET_NAME, add(cString(name))] },
    { name: "SYS_ppoll", args: [descriptors, polled.length, timeout] },
    { name: "SYS_execve", args: [add(cString(path)), addStrings(argv), addStrings(environment)] },
    { name: "SYS_exit_group", args: [1] },
  ], arch);

  const image = new Uint8Array(size);
  for (const { offset, bytes } of pieces) image.set(bytes, offset);
  writeHeaders(image, { arch, entry });
  return image;
}

function writeHeaders(
  image: Uint8Array,
  { arch, entry }: { arch: Architecture; entry: number },
): void {
  const view = new DataView(image.buffer);
  const setHalf = (offset: number, value: number): void => view.setUint16(offset, value, true);
  const setWord = (offset: number, value: number): void => view.setUint32(offset, value, true);
  image.set([...toArray("\x7fELF"), Elf.ELFCLASS64, Elf.ELFDATA2LSB, Elf.EV_CURRENT]);
  setHalf(ELF64_EHDR.e_type, Elf.ET_EXEC);
  setHalf(ELF64_EHDR.e_machine, arch === "x86_64" ? Elf.EM_X86_64 : Elf.EM_AARCH64);
  setWord(ELF64_EHDR.e_version, Elf.EV_CURRENT);
  // The kernel starts a program with zero in the first argument's register, which picks list 0.
  setWord(ELF64_EHDR.e_entry, entry);
  setWord(ELF64_EHDR.e_phoff, ELF64_EHDR.size);
  setHalf(ELF64_EHDR.e_ehsize, ELF64_EHDR.size);
  setHalf(ELF64_EHDR.e_phentsize, ELF64_PHDR.size);
  setHalf(ELF64_EHDR.e_phnum, SEGMENTS);
  [
    [Elf.PT_LOAD, Elf.PF_R | Elf.PF_X, CODE_BASE, Math.min(image.length, SMALLEST_PAGE)],
    [Elf.PT_LOAD, Elf.PF_R | Elf.PF_W, DATA_BASE, image.length],
    [Elf.PT_GNU_STACK, Elf.PF_R | Elf.PF_W, 0, 0],
  ].forEach(([type, flags, address, length], index) => {
    const header = ELF64_EHDR.size + index * ELF64_PHDR.size;
    setWord(header + ELF64_PHDR.p_type, type);
    setWord(header + ELF64_PHDR.p_flags, flags);
    setWord(header + ELF64_PHDR.p_vaddr, address);
    setWord(header + ELF64_PHDR.p_filesz, length);
    setWord(header + ELF64_PHDR.p_memsz, length);
    setWord(header + ELF64_PHDR.p_align, ALIGNMENT);
  });
}
