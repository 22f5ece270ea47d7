// Compiles each claim as a static assertion. Nothing is run, so a cross compiler serves as well.

import assert from "node:assert/strict";
import { ARCHITECTURES } from "../../ffi/architecture.ts";
import { isInstalled } from "../support/namespace.ts";
import { exportedClaims, privateClaims, sourceFiles } from "./claims.ts";

/** Modes go straight to the kernel, whose termios header cannot be included beside libc's. */
const KERNEL_FILES = /^(lib\/termios\/|ffi\/termios\.ts)/;
const KERNEL_HEADERS = "asm/ioctls asm/termbits";

const LIBC_HEADERS =
  `dirent dlfcn errno fcntl grp ifaddrs limits locale net/if netdb netinet/in poll regex
  elf pwd sched signal syslog termios time unistd utmp sys/epoll sys/eventfd sys/file sys/inotify sys/ioctl sys/mman
  sys/prctl sys/resource sys/socket sys/stat sys/syscall sys/un sys/utsname sys/wait linux/kd
  linux/major linux/serial linux/netlink linux/rtnetlink`;

function assertion([expression, value]) {
  return `_Static_assert((long long)(${expression}) == ${value}LL, "${expression} is not ${value}");`;
}

/** What the compiler objects to. */
async function objections(compiler, headers, statements) {
  const includes = ["stddef", ...headers.split(/\s+/)].map((name) => `#include <${name}.h>`);
  const child = new Deno.Command(compiler, {
    args: ["-D_GNU_SOURCE", "-fsyntax-only", "-fno-diagnostics-show-caret", "-x", "c", "-"],
    stdin: "piped",
    stderr: "piped",
  }).spawn();
  const [, { stderr }] = await Promise.all([
    new Blob([[...includes, ...statements].join("\n")]).stream().pipeTo(child.stdin),
    child.output(),
  ]);
  return new TextDecoder().decode(stderr);
}

for (const arch of Object.keys(ARCHITECTURES)) {
  const compiler = arch === Deno.build.arch ? "gcc" : `${arch}-linux-gnu-gcc`;
  const test = (name, fn) => Deno.test(`${arch}: ${name}`, { ignore: !isInstalled(compiler) }, fn);

  for (const [owner, headers] of [["the kernel's", KERNEL_HEADERS], ["libc's", LIBC_HEADERS]]) {
    test(`every constant, size and offset agrees with ${owner} headers`, async () => {
      const files = [...sourceFiles("ffi/"), ...sourceFiles("lib/termios/")]
        .filter((file) => KERNEL_FILES.test(file) === (headers === KERNEL_HEADERS));
      const claims = (await Promise.all(files.map((file) => exportedClaims(file, arch)))).flat();
      assert.ok(claims.length > 100);
      const ifKnown = files.flatMap(privateClaims)
        .map((claim) => `#ifdef ${claim[0]}\n${assertion(claim)}\n#endif`);
      assert.equal(await objections(compiler, headers, [...claims.map(assertion), ...ifKnown]), "");
    });
  }

  test("a wrong value and an unknown name are both caught", async () => {
    const claims = [["ECHO", 9], ["NO_SUCH_FLAG", 0]];
    const said = await objections(compiler, KERNEL_HEADERS, claims.map(assertion));
    assert.match(said, /ECHO is not 9[^]*NO_SUCH_FLAG/);
  });
}
