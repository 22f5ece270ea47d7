// System calls as data. A list of them runs on this thread, on another, in a child or in a signal
// handler. See machine_code.ts.

import { type Architecture, ARCHITECTURES } from "./architecture.ts";
import { addressValue, baseOf, checked, declare, pinnedBuffer, SystemError } from "./libc.ts";
import { machineCode } from "./machine_code.ts";

export const Mapping = {
  PROT_READ: 1,
  PROT_WRITE: 2,
  PROT_EXEC: 4,
  MAP_PRIVATE: 2,
  MAP_ANONYMOUS: 0x20,
} as const;

export const Clone = { CLONE_VM: 0x100, CLONE_CHILD_CLEARTID: 0x200000, SIGCHLD: 17 } as const;

type CallName = keyof typeof ARCHITECTURES.x86_64.Syscall;

export interface SystemCall {
  /** `find` is not a system call: it searches memory, as machine_code.ts describes. */
  readonly name: CallName | "find";
  /** A buffer must be pinned. It is passed by its address. */
  readonly args: readonly (number | ArrayBufferView)[];
  /** Completes the message "Cannot ...". If a call with a purpose fails, the list stops. */
  readonly purpose?: string;
  /** The label to jump to if the result is negative, or if it is anything but zero. */
  readonly ifFailed?: string;
  readonly ifNonzero?: string;
  /** The name that `ifFailed` and `ifNonzero` use for this call. */
  readonly label?: string;
}

const c = {
  mmap: declare("mmap", ["long", "long", "int", "int", "int", "long"], "pointer"),
  mprotect: declare("mprotect", ["pointer", "long", "int"], "int"),
  clone: declare("clone", ["pointer", "long", "int", "bytes", "long", "long", "bytes"], "int"),
  createThread: declare("pthread_create", ["bytes", "bytes", "pointer", "bytes"], "int"),
  joinThread: declare("pthread_join", ["long", "bytes"], "int"),
};

const ENTRY_SIZE = 64;
const [JUMP, MASK, RESULT] = [4, 48, 56];
const [END, FIND] = [-1, -2];
const HANDLER_LIST_SIZE = 2 * ENTRY_SIZE;
const HANDLED_SIGNALS = 32;

/** Room for the largest signal frame. */
const CHILD_STACK_SIZE = 64 * 1024;

export function listSize(count: number): number {
  return (count + 1) * ENTRY_SIZE;
}

export function writeList(
  list: DataView,
  calls: readonly SystemCall[],
  arch: Architecture = Deno.build.arch,
): void {
  const setWord = (offset: number, value: number): void => {
    list.setUint32(offset, value, true);
    list.setUint32(offset + 4, Math.floor(value / 2 ** 32), true);
  };
  calls.forEach(({ name, args, purpose, ifFailed, ifNonzero }, index) => {
    const entry = index * ENTRY_SIZE;
    list.setInt32(entry, name === "find" ? FIND : ARCHITECTURES[arch].Syscall[name], true);
    args.forEach((it, n) => setWord(entry + 8 + n * 8, typeof it === "number" ? it : baseOf(it)));
    const label = ifFailed ?? ifNonzero;
    if (label === undefined && purpose === undefined) return;
    const target = label === undefined ? calls.length : calls.findIndex((it) => it.label === label);
    list.setInt32(entry + JUMP, (target - index) * ENTRY_SIZE, true);
    setWord(entry + MASK, ifNonzero === undefined ? -(2 ** 63) : -1);
  });
  list.setInt32(calls.length * ENTRY_SIZE, END, true);
}

export class CallList {
  readonly #list: DataView;
  readonly #thread = pinnedBuffer(8);
  #stack: Uint8Array | undefined;

  constructor(private readonly calls: readonly SystemCall[]) {
    this.#list = new DataView(pinnedBuffer(listSize(calls.length)).buffer);
    writeList(this.#list, calls);
  }

  run(): void {
    const signature = { parameters: ["buffer"], result: "void" } as const;
    new Deno.UnsafeFnPointer(loadCode().run as never, signature).call(this.#list.buffer as never);
  }

  /**
   * Returns the child's pid at once. The child shares our memory, so keep this object until it has
   * called exec or ended. CLONE_VFORK would wait for that, and a slow exec would stop every line.
   */
  runInChild(): number {
    const top = baseOf(this.#stack = pinnedBuffer(CHILD_STACK_SIZE)) + this.#stack.length;
    const flags = Clone.CLONE_VM | Clone.CLONE_CHILD_CLEARTID | Clone.SIGCHLD;
    this.#thread[0] = 1;
    return checked(c.clone(loadCode().run, top - top % 16, flags, this.#list, 0, 0, this.#thread));
  }

  /** CLONE_CHILD_CLEARTID makes the kernel clear this word when the child calls exec or ends. */
  get isInUseByChild(): boolean {
    return Atomics.load(this.#thread, 0) !== 0;
  }

  /** False if pthread_create fails. Otherwise keep this object until `joinThread` has returned. */
  startThread(): boolean {
    return c.createThread(this.#thread, null, loadCode().run, this.#list) === 0;
  }

  joinThread(): void {
    c.joinThread(Number(new DataView(this.#thread.buffer).getBigUint64(0, true)), null);
  }

  /** The result of the call at `index`. Throws if that call failed. */
  result(index: number): number {
    const result = this.#rawResult(index);
    if (result < 0) throw new SystemError(-result);
    return result;
  }

  /** The call that ended the list early, if one did. */
  failure(): { purpose: string; error: SystemError } | null {
    for (const [index, { purpose }] of this.calls.entries()) {
      const result = this.#rawResult(index);
      if (purpose !== undefined && result < 0) return { purpose, error: new SystemError(-result) };
    }
    return null;
  }

  #rawResult(index: number): number {
    return this.#list.getInt32(index * ENTRY_SIZE + RESULT, true);
  }
}

/** Makes one system call, and throws if it fails. */
export function makeCall(call: SystemCall): number {
  const list = new CallList([call]);
  list.run();
  return list.result(0);
}

/** The address of a handler that makes this call when the signal comes. */
export function signalHandler(signal: number, call: SystemCall): number {
  const { start, handlerLists } = loadCode();
  writeList(new DataView(handlerLists.buffer, signal * HANDLER_LIST_SIZE), [call]);
  return addressValue(start);
}

interface LoadedCode {
  readonly start: Deno.PointerValue;
  readonly run: Deno.PointerValue;
  readonly handlerLists: Uint8Array;
}

let loaded: LoadedCode | undefined;

/** Maps the machine code once. The page is never writable and executable at the same time. */
function loadCode(): LoadedCode {
  if (loaded !== undefined) return loaded;
  const { PROT_READ, PROT_WRITE, PROT_EXEC, MAP_PRIVATE, MAP_ANONYMOUS } = Mapping;
  const handlerLists = pinnedBuffer(HANDLED_SIGNALS * HANDLER_LIST_SIZE);
  const { code, run } = machineCode(Deno.build.arch, baseOf(handlerLists));
  const start = c.mmap(0, code.length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)!;
  // This mprotect changes nothing, but it throws if mmap has failed.
  checked(c.mprotect(start, code.length, PROT_READ | PROT_WRITE));
  new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(start, code.length)).set(code);
  checked(c.mprotect(start, code.length, PROT_READ | PROT_EXEC));
  return loaded = { start, run: Deno.UnsafePointer.offset(start, run), handlerLists };
}
