// The machine code against the assembler, and the waiter that is made of it, for each processor.

import assert from "node:assert/strict";
import { ARCHITECTURES } from "../../ffi/architecture.ts";
import { machineCode } from "../../ffi/machine_code.ts";
import { Poll } from "../../ffi/poll.ts";
import { waiterImage } from "../../ffi/waiter.ts";
import { isInstalled } from "../support/namespace.ts";

const SOURCE = Deno.readTextFileSync(new URL("../../ffi/machine_code.ts", import.meta.url));

/** Runs a script in a new directory that has these files, and returns its output. */
async function shell(script, files) {
  const cwd = Deno.makeTempDirSync();
  try {
    for (const [name, bytes] of Object.entries(files)) {
      Deno.writeFileSync(`${cwd}/${name}`, bytes, { mode: 0o755 });
    }
    const result = await new Deno.Command("sh", { args: ["-ec", script], cwd }).output();
    assert.equal(new TextDecoder().decode(result.stderr), "");
    return result.stdout;
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

for (const arch of Object.keys(ARCHITECTURES)) {
  const [prefix, emulator] = arch === Deno.build.arch
    ? ["", ""]
    : [`${arch}-linux-gnu-`, `qemu-${arch}`];
  const test = (name, tool, fn) =>
    Deno.test(`${arch}: ${name}`, { ignore: tool !== "" && !isInstalled(tool) }, fn);

  test("the bytes are what their mnemonics assemble to", `${prefix}as`, async () => {
    const [table] = new RegExp(`^  ${arch}: {[^]*?^  },`, "m").exec(SOURCE);
    const text = [
      arch === "x86_64" ? ".intel_syntax noprefix" : "",
      ...[...table.matchAll(/\/\/ (.*)/g)].map(([, mnemonic]) => mnemonic),
      ".org 128\nlists: .quad 0x123456789a\n.byte run - .text\n",
    ].join("\n");
    const assembled = await shell(
      `${prefix}as -o code.o code.s; ${prefix}objcopy -O binary -j .text code.o code; cat code`,
      { "code.s": new TextEncoder().encode(text) },
    );
    const { code, run } = machineCode(arch, 0x123456789a);
    assert.deepEqual([...assembled], [...code, run]);
  });

  // The waiter's input stays empty for half a second, and then has a line.
  const WAITS = {
    "input": [{ ms: Infinity }, "first\nnext 1 key\nstatus 0\n"],
    "input before its deadline": [{ ms: 600_000.5 }, "first\nnext 1 key\nstatus 0\n"],
    "its deadline": [{ ms: 20, polled: [] }, /next 1 key\nstatus 0/],
    "a deadline that has passed": [{ ms: -5, polled: [] }, /next 1 key\nstatus 0/],
  };
  test("the waiter sleeps, reads nothing, and starts the next program", emulator, async () => {
    await Promise.all(
      Object.entries(WAITS).map(async ([name, [wait, shown]]) => {
        const argv = ["sh", "-c", 'test -e sent || printf "early "; read line; echo next $A $line'];
        const next = { path: "/bin/sh", argv, environment: [`LONG=${"x".repeat(9000)}`, "A=1"] };
        const polled = [{ fd: 0, events: Poll.POLLIN }];
        const waiter = waiterImage({ name: "waiter", polled, next, ...wait }, arch);
        const script = `exec 3>&1; (sleep .5; echo first >&3; : >sent; echo key) |
        if ${emulator} ./waiter; then echo status 0; else echo status $?; fi`;
        const output = new TextDecoder().decode(await shell(script, { waiter }));
        if (typeof shown === "string") assert.equal(output, shown, name);
        else assert.match(output, shown, name);
      }),
    );
  });
}
