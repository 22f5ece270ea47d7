// The only machine code in getty: a loop that runs a list of system calls. It runs where JavaScript
// cannot: in a signal handler, on another thread, in a child before its exec, and in the waiter.
//
// An entry of the list has 64 bytes: the call's number and a jump (32 bits each), then five
// arguments, a mask and the result (64 bits each). If the result has any bit of the mask, the loop
// moves by the jump, and otherwise to the next entry.
//
// Two numbers are not system calls. -1 ends the list. -2 searches memory: its arguments are an
// address, a count of starting places, and the address and length of the bytes to find. Its result
// is 0 if they are at none of those places.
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
      0x48, 0x03, 0x3d, 0x76, 0x00, 0x00, 0x00, //       add rdi, [rip + lists]
      0x49, 0x89, 0xf9,                         // run:  mov r9, rdi
      0x41, 0x8b, 0x01,                         // next: mov eax, [r9]
      0x49, 0x8b, 0x79, 0x08,                   //       mov rdi, [r9 + 8]
      0x49, 0x8b, 0x71, 0x10,                   //       mov rsi, [r9 + 16]
      0x49, 0x8b, 0x51, 0x18,                   //       mov rdx, [r9 + 24]
      0x4d, 0x8b, 0x51, 0x20,                   //       mov r10, [r9 + 32]
      0x4d, 0x8b, 0x41, 0x28,                   //       mov r8, [r9 + 40]
      0x83, 0xf8, 0xff,                         //       cmp eax, -1
      0x74, 0x38,                               //       je done
      0x7c, 0x1a,                               //       jl find
      0x0f, 0x05,                               //       syscall
      0x49, 0x89, 0x41, 0x38,                   // save: mov [r9 + 56], rax
      0x49, 0x63, 0x49, 0x04,                   //       movsxd rcx, dword ptr [r9 + 4]
      0x49, 0x85, 0x41, 0x30,                   //       test [r9 + 48], rax
      0x75, 0x05,                               //       jnz move
      0xb9, 0x40, 0x00, 0x00, 0x00,             //       mov ecx, 64
      0x49, 0x01, 0xc9,                         // move: add r9, rcx
      0xeb, 0xc8,                               //       jmp next
      0x48, 0x89, 0xf0,                         // find: mov rax, rsi
      0x49, 0x89, 0xf8,                         //       mov r8, rdi
      0x49, 0x8d, 0x7c, 0x00, 0xff,             // try:  lea rdi, [r8 + rax - 1]
      0x48, 0x89, 0xd6,                         //       mov rsi, rdx
      0x4c, 0x89, 0xd1,                         //       mov rcx, r10
      0xf3, 0xa6,                               //       repe cmpsb
      0x74, 0xd3,                               //       je save
      0x48, 0xff, 0xc8,                         //       dec rax
      0x75, 0xec,                               //       jnz try
      0xeb, 0xcc,                               //       jmp save
      0xc3,                                     // done: ret
    ),
  },
  aarch64: {
    run: 12,
    bytes: (): Uint8Array => new Uint8Array(Uint32Array.of(
      0x53196000, //       lsl w0, w0, 7
      0x580003e9, //       ldr x9, lists
      0x8b090000, //       add x0, x0, x9
      0xaa0003e9, // run:  mov x9, x0
      0x69402d28, // next: ldpsw x8, x11, [x9]
      0xa9408520, //       ldp x0, x1, [x9, 8]
      0xa9418d22, //       ldp x2, x3, [x9, 24]
      0xa942a924, //       ldp x4, x10, [x9, 40]
      0xb100051f, //       cmn x8, 1
      0x540002c0, //       b.eq done
      0x5400010b, //       b.lt find
      0xd4000001, //       svc 0
      0xf9001d20, // save: str x0, [x9, 56]
      0xea0a001f, //       tst x0, x10
      0xd280080c, //       mov x12, 64
      0x9a8c116b, //       csel x11, x11, x12, ne
      0x8b0b0129, //       add x9, x9, x11
      0x17fffff3, //       b next
      0xd1000404, // find: sub x4, x0, 1
      0xaa0103e0, //       mov x0, x1
      0xaa0303e5, // try:  mov x5, x3
      0x8b000086, //       add x6, x4, x0
      0xb4fffec5, // byte: cbz x5, save
      0xd10004a5, //       sub x5, x5, 1
      0x386568c7, //       ldrb w7, [x6, x5]
      0x38656848, //       ldrb w8, [x2, x5]
      0x6b0800ff, //       cmp w7, w8
      0x54ffff60, //       b.eq byte
      0xf1000400, //       subs x0, x0, 1
      0x54fffee1, //       b.ne try
      0x17ffffee, //       b save
      0xd65f03c0, // done: ret
    ).buffer),
  },
} as const;

const LISTS_OFFSET = 128;

/** The code with `lists` filled in, and the offset of `run` in it. */
export function machineCode(arch: Architecture, lists: number): { code: Uint8Array; run: number } {
  const code = new Uint8Array(LISTS_OFFSET + 8);
  code.set(CODE[arch].bytes());
  new DataView(code.buffer).setBigUint64(LISTS_OFFSET, BigInt(lists), true);
  return { code, run: CODE[arch].run };
}
