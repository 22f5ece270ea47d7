// deno run confine.ts TERMINAL PROGRAM ARGV0 [ARGUMENT...]
//
// Becomes PROGRAM on TERMINAL, as init would start it, but unable to change the machine's utmp,
// wtmp, log or /run. None of this needs privilege or a namespace. It does not use ffi/, which is
// part of what is being tested.

const c = Deno.dlopen("libc.so.6", {
  setsid: { parameters: [], result: "i32" },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  dup2: { parameters: ["i32", "i32"], result: "i32" },
  fchown: { parameters: ["i32", "u32", "u32"], result: "i32" },
  setgroups: { parameters: ["usize", "buffer"], result: "i32" },
  setgid: { parameters: ["u32"], result: "i32" },
  setuid: { parameters: ["u32"], result: "i32" },
  access: { parameters: ["buffer", "i32"], result: "i32" },
  setrlimit: { parameters: ["i32", "buffer"], result: "i32" },
  sigignore: { parameters: ["i32"], result: "i32" },
  prctl: { parameters: ["i32", "u64", "buffer", "u64", "u64"], result: "i32" },
  execve: { parameters: ["buffer", "buffer", "buffer"], result: "i32" },
  perror: { parameters: ["buffer"], result: "void" },
}).symbols;

const NOBODY = 65534;
const O_RDWR_CLOEXEC = 0o2000002;
const [RLIMIT_FSIZE, SIGXFSZ, W_OK] = [1, 25, 2];
const [PR_SET_SECCOMP, PR_SET_NO_NEW_PRIVS, SECCOMP_MODE_FILTER] = [22, 38, 2n];
const [BPF_LD_W_ABS, BPF_JMP_JEQ_K, BPF_RET_K] = [0x20, 0x15, 0x06];
const [SECCOMP_RET_ALLOW, SECCOMP_RET_EACCES] = [0x7fff0000, 0x0005000d];

/** connect, since any user may write to /dev/log; and mkdirat and mkdir. */
const DENIED_CALLS = Deno.build.arch === "x86_64" ? [42, 258, 83] : [203, 34];

const RECORDS = ["/run", "/run/getty", "/run/utmp", "/var/run/utmp", "/var/log/wtmp"];

/** Buffers that libc knows by address, and that must therefore not be collected. */
const retained: Uint8Array[] = [];

function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

function addressOf(bytes: Uint8Array): bigint {
  // V8 moves a small typed array, unless it is given a buffer of its own.
  const copy = new Uint8Array(new ArrayBuffer(bytes.length));
  copy.set(bytes);
  retained.push(copy);
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(copy));
}

function cStrings(texts: readonly string[]): BigUint64Array<ArrayBuffer> {
  return BigUint64Array.of(...texts.map((text) => addressOf(cString(text))), 0n);
}

function fail(what: string): never {
  c.perror(cString(what));
  Deno.exit(126);
}

function takeTerminal(path: string): void {
  c.setsid();
  const fd = c.open(cString(path), O_RDWR_CLOEXEC);
  if (fd < 0) fail(path);
  for (const target of [0, 1, 2]) c.dup2(fd, target);
}

/** Fails only where root is not the machine's: under fakeroot, or in a container with one user. */
function dropRoot(): void {
  c.fchown(0, NOBODY, NOBODY);
  c.setgroups(0n, null);
  c.setgid(NOBODY);
  c.setuid(NOBODY);
}

/**
 * Members of the group utmp can write the records too. With a size limit of 0, nobody can. The limit
 * also stops the write to a memfd, and so hibernation, so it is set only where it is needed.
 */
function forbidWriting(): void {
  if (RECORDS.every((path) => c.access(cString(path), W_OK) !== 0)) return;
  c.sigignore(SIGXFSZ);
  c.setrlimit(RLIMIT_FSIZE, new BigUint64Array(2));
}

/** Does nothing where there is no seccomp, as under an emulator. */
function denyCalls(): void {
  // Each `sock_filter` is two words: the code and the jump if true, then the operand.
  const filter = Uint32Array.of(
    ...[BPF_LD_W_ABS, 0],
    ...DENIED_CALLS.flatMap((call, i) => [BPF_JMP_JEQ_K | (DENIED_CALLS.length - i) << 16, call]),
    ...[BPF_RET_K, SECCOMP_RET_ALLOW],
    ...[BPF_RET_K, SECCOMP_RET_EACCES],
  );
  const address = addressOf(new Uint8Array(filter.buffer));
  const program = BigUint64Array.of(BigInt(filter.length / 2), address);
  c.prctl(PR_SET_NO_NEW_PRIVS, 1n, null, 0n, 0n);
  c.prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, program, 0n, 0n);
}

const [terminal, program, ...argv] = Deno.args;
Deno.chdir("/");
takeTerminal(terminal);
if (Deno.uid() === 0) dropRoot();
forbidWriting();
denyCalls();
// Deno 1 aborts if it has neither HOME nor a passwd entry, which a container may lack.
const environment = ["HOME=/nonexistent", "GETTY_HIBERNATE_MS=100"];
c.execve(cString(program), cStrings(argv), cStrings(environment));
fail(program);
