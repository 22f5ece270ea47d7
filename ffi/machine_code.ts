// The only machine code in getty: a loop that makes the system calls of a list. It runs where
// JavaScript cannot: in a signal handler, on another thread, and in a child before its exec.
//
// An entry of the list is eight 64-bit words: the call's number, five arguments, a mask and the
// result. The loop ends at a negative number, or after a call that fails and has the mask -1.
//
// `run` takes the address of a list. The code before it takes a number N, and runs the list that
// starts 128 * N bytes after the address stored at `lists`. Tests compare it with the assembler.

import type { Architecture } from "./architecture.ts";

// deno-fmt-ignore
const CODE = {
  x86_64: {
    run: 10,
    bytes: (): Uint8Array => Uint8Array.of(
      0xc1, 0xe7, 0x07,                         //       shl edi, 7
      0x48, 0x03, 0x3d, 0x36, 0x00, 0x00, 0x00, //       add rdi, [rip + lists]
      0x49, 0x89, 0xf9,                         // run:  mov r9, rdi
      0x49, 0x8b, 0x01,                         // next: mov rax, [r9]
      0x48, 0x85, 0xc0,                         //       test rax, rax
      0x78, 0x24,                               //       js done
      0x49, 0x8b, 0x79, 0x08,                   //       mov rdi, [r9 + 8]
      0x49, 0x8b, 0x71, 0x10,                   //       mov rsi, [r9 + 16]
      0x49, 0x8b, 0x51, 0x18,                   //       mov rdx, [r9 + 24]
      0x4d, 0x8b, 0x51, 0x20,                   //       mov r10, [r9 + 32]
      0x4d, 0x8b, 0x41, 0x28,                   //       mov r8, [r9 + 40]
      0x0f, 0x05,                               //       syscall
      0x49, 0x89, 0x41, 0x38,                   //       mov [r9 + 56], rax
      0x49, 0x83, 0xc1, 0x40,                   //       add r9, 64
      0x49, 0x23, 0x41, 0xf0,                   //       and rax, [r9 - 16]
      0x79, 0xd4,                               //       jns next
      0xc3,                                     // done: ret
    ),
  },
  aarch64: {
    run: 12,
    bytes: (): Uint8Array => new Uint8Array(Uint32Array.of(
      0x53196000, //       lsl w0, w0, 7
      0x580001e9, //       ldr x9, lists
      0x8b090000, //       add x0, x0, x9
      0xaa0003e9, // run:  mov x9, x0
      0xa9400128, // next: ldp x8, x0, [x9]
      0xb7f80128, //       tbnz x8, 63, done
      0xa9410921, //       ldp x1, x2, [x9, 16]
      0xa9421123, //       ldp x3, x4, [x9, 32]
      0xd4000001, //       svc 0
      0xf9001d20, //       str x0, [x9, 56]
      0xf940192a, //       ldr x10, [x9, 48]
      0x91010129, //       add x9, x9, 64
      0xea0a001f, //       tst x0, x10
      0x54fffee5, //       b.pl next
      0xd65f03c0, // done: ret
    ).buffer),
  },
} as const;

const LISTS_OFFSET = 64;

/** The code with `lists` filled in, and the offset of `run` in it. */
export function machineCode(arch: Architecture, lists: number): { code: Uint8Array; run: number } {
  const code = new Uint8Array(LISTS_OFFSET + 8);
  code.set(CODE[arch].bytes());
  new DataView(code.buffer).setBigUint64(LISTS_OFFSET, BigInt(lists), true);
  return { code, run: CODE[arch].run };
}
