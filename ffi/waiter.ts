// The waiter: a program of about one page that sleeps in ppoll, and then execs another program. It
// is the loop of machine_code.ts with a list of calls, written as an ELF file to a sealed memfd.

import { type Bytes, toArray } from "../lib/text/bytes.ts";
import { memoized } from "../lib/text/memoized.ts";
import type { Architecture } from "./architecture.ts";
import { listSize, type SystemCall, writeList } from "./calls.ts";
import { close, writeAt } from "./descriptors.ts";
import { INOTIFY_EVENT } from "./inotify.ts";
import { checked, cString, cStringArray, declare, Errno, errno } from "./libc.ts";
import { machineCode } from "./machine_code.ts";
import { Poll, pollSet } from "./poll.ts";
import { Process } from "./process.ts";
import { blockSignals, KERNEL_SIGSET_T, Signal, signalSet } from "./signals.ts";
import type { Program } from "./spawn.ts";
import { UTSNAME } from "./system.ts";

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

/** Linux 6.3 added this flag. Older kernels fail with EINVAL. */
const MFD_EXEC = 0x10;

/**
 * The file is mapped twice, so that no page is both writable and executable. One page table covers
 * both places, and they suit pages of up to 64 KiB.
 */
const [CODE_BASE, DATA_BASE, ALIGNMENT] = [0x400000, 0x410000, 0x10000];

const SMALLEST_PAGE = 4096;
const SEGMENTS = 3;
/** Holds an inotify event with the longest name. */
const EVENTS_SIZE = INOTIFY_EVENT.size + 256;
const RETRY_SECONDS = 1;

const c = {
  memfdCreate: declare("memfd_create", ["bytes", "int"], "int"),
  fcntl: declare("fcntl", ["int", "int", "int"], "int"),
  fexecve: declare("fexecve", ["int", "bytes", "bytes"], "int"),
};

export interface WaiterJob {
  /** The process name, for `ps`. */
  readonly name: Bytes;
  /** Any event on one of these ends the sleep. The waiter reads none of them. */
  readonly polled: readonly { fd: number; events: number }[];
  /** The longest sleep, which may be infinite. */
  readonly ms: number;
  /** The program to exec. If exec fails, the waiter retries each second, or exits on SIGHUP. */
  readonly next: Program;
  /**
   * Descriptors of /proc/sys/kernel/hostname and domainname. They report changes in any UTS
   * namespace, so the waiter wakes only if uname no longer gives `host` and `domain`.
   */
  readonly hostNames?: { readonly fds: readonly number[]; host: Bytes; domain: Bytes };
  /** An inotify descriptor. The waiter reads it, and sleeps on unless an event is in `wanted`. */
  readonly files?: { readonly fd: number; readonly wanted: readonly WantedEvent[] };
}

export interface WantedEvent {
  readonly bytes: Bytes;
  /** The environment for `next` after this event. The waiter has consumed the event itself. */
  readonly environment?: readonly Bytes[];
}

/** A sealed memfd with these bytes. It closes on exec. */
export function sealedFile(bytes: Uint8Array): number {
  const { MFD_CLOEXEC, MFD_ALLOW_SEALING, F_SEAL_SEAL, F_SEAL_SHRINK, F_SEAL_GROW, F_SEAL_WRITE } =
    Memfd;
  const create = (flags: number): number =>
    c.memfdCreate(cString("getty"), MFD_CLOEXEC | MFD_ALLOW_SEALING | flags);
  let file = create(MFD_EXEC);
  file = checked(file === -1 && errno() === Errno.EINVAL ? create(0) : file);
  try {
    writeAt(file, bytes, 0);
    const seals = F_SEAL_SEAL | F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE;
    checked(c.fcntl(file, Memfd.F_ADD_SEALS, seals));
    return file;
  } catch (error) {
    close(file);
    throw error;
  }
}

/**
 * Execs the waiter, or throws and leaves this process as it was. `signals` stay blocked across both
 * execs, so that the next program receives any that are pending.
 */
export function becomeWaiter(
  job: WaiterJob & Omit<Program, "path"> & { signals: readonly number[] },
): never {
  const file = sealedFile(waiterImage(job, Deno.build.arch));
  try {
    const [argv, environment] = [cStringArray(job.argv), cStringArray(job.environment)];
    blockSignals(job.signals);
    checked(c.fexecve(file, argv, environment));
    throw new Error("fexecve returned without an error");
  } finally {
    blockSignals([]);
    close(file);
  }
}

/** The contents of the waiter's file, after its headers. */
class Layout {
  readonly pieces: { offset: number; bytes: Uint8Array }[] = [];
  size: number = ELF64_EHDR.size + SEGMENTS * ELF64_PHDR.size;

  /** Each of these returns the piece's address in the writable mapping. */
  add({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const offset = Math.ceil(this.size / 8) * 8;
    this.pieces.push({ offset, bytes: new Uint8Array(buffer, byteOffset, byteLength) });
    this.size = offset + byteLength;
    return DATA_BASE + offset;
  }

  words(words: readonly number[]): number {
    return this.add(BigUint64Array.from(words, BigInt));
  }

  readonly string = memoized((string: Bytes): number => this.add(cString(string)));

  readonly strings = memoized((strings: readonly Bytes[]): number =>
    this.words([...strings.map((string) => this.string(string)), 0])
  );
}

/** The bytes of the waiter's ELF file. */
export function waiterImage(job: WaiterJob, arch: Architecture): Uint8Array {
  // The list and the buffers are written at run time. They come first, so few pages get copied.
  const layout = new Layout();
  const { code } = machineCode(arch, 0);
  const entry = layout.add(code) - DATA_BASE + CODE_BASE;
  const list = new DataView(new ArrayBuffer(listSize(waiterCalls(job, new Layout()).length)));
  code.set(machineCode(arch, layout.add(list)).code);
  writeList(list, waiterCalls(job, layout), arch);

  const image = new Uint8Array(layout.size);
  for (const { offset, bytes } of layout.pieces) image.set(bytes, offset);
  writeHeaders(image, { arch, entry });
  return image;
}

function waiterCalls(job: WaiterJob, layout: Layout): SystemCall[] {
  const { polled, ms, next, hostNames, files } = job;
  const all = [
    ...polled,
    ...hostNames?.fds.map((fd) => ({ fd, events: Poll.POLLPRI })) ?? [],
    ...files ? [{ fd: files.fd, events: Poll.POLLIN }] : [],
  ];
  const descriptors = layout.add(pollSet(all));
  // ppoll writes the remaining time back here, so a repeated sleep keeps its deadline.
  const time = [Math.max(0, ms) / 1000, Math.max(0, ms) % 1000 * 1e6].map(Math.floor);
  const timeout = ms < Infinity ? layout.words(time) : 0;
  const noTime = layout.words([0, 0]);
  const events = layout.add(new Uint8Array(EVENTS_SIZE));
  const names = layout.add(new Uint8Array(hostNames ? UTSNAME.size : 0));

  const find = (bytes: Bytes, start: number, size = bytes.length): SystemCall => ({
    name: "find",
    args: [start, size - bytes.length + 1, layout.string(bytes), bytes.length],
  });
  const jumpTo = (label: string): SystemCall => ({ ...find("\0", noTime), ifNonzero: label });
  const environments = [next, ...files?.wanted ?? []].map((it) =>
    it.environment ?? next.environment
  );
  const wakeWith = (environment = next.environment): string =>
    `wake ${environments.indexOf(environment)}`;
  const wakeUnless = (name: Bytes, offset: number): SystemCall[] => [
    { ...find(`${name}\0`, names + offset), ifNonzero: `same ${offset}` },
    jumpTo(wakeWith()),
    { ...find("\0", noTime), label: `same ${offset}` },
  ];
  const hangUp = layout.add(signalSet([Signal.SIGHUP]).subarray(0, KERNEL_SIGSET_T.size));
  const pause = layout.words([RETRY_SECONDS, 0]);

  return [
    { name: "SYS_prctl", args: [Process.PR_SET_NAME, layout.string(job.name)] },
    {
      label: "sleep",
      name: "SYS_ppoll",
      args: [descriptors, all.length, timeout],
      ifNonzero: "why",
    },
    jumpTo(wakeWith()),
    {
      label: "why",
      name: "SYS_ppoll",
      args: [descriptors, polled.length, noTime],
      ifNonzero: wakeWith(),
    },
    ...hostNames
      ? [
        { name: "SYS_uname", args: [names] } as const,
        ...wakeUnless(hostNames.host, UTSNAME.nodename),
        ...wakeUnless(hostNames.domain, UTSNAME.domainname),
      ]
      : [],
    ...files
      ? [
        { name: "SYS_read", args: [files.fd, events, EVENTS_SIZE], ifFailed: "sleep" } as const,
        ...files.wanted.map(({ bytes, environment }) => ({
          ...find(bytes, events, EVENTS_SIZE),
          ifNonzero: wakeWith(environment),
        })),
      ]
      : [],
    jumpTo("sleep"),
    ...[...new Set(environments)].flatMap((environment): SystemCall[] => [
      {
        label: wakeWith(environment),
        name: "SYS_execve",
        args: [layout.string(next.path), layout.strings(next.argv), layout.strings(environment)],
      },
      {
        name: "SYS_rt_sigtimedwait",
        args: [hangUp, 0, pause, KERNEL_SIGSET_T.size],
        ifFailed: wakeWith(environment),
      },
      { name: "SYS_exit_group", args: [0] },
    ]),
  ];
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
  // The first argument's register is zero after exec, so the code at `entry` runs list 0.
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
