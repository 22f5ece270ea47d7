// getty looks libc's symbols up as it runs, so no linker says that an older glibc lacks one.

import assert from "node:assert/strict";
import { filesUnder, ROOT } from "../../scripts/files.ts";
import { OLDEST_GLIBC } from "../../scripts/package/debian.ts";
import { isInstalled, run } from "../../scripts/programs.ts";
import { unpackedDebian11 } from "../support/debian_11.ts";

/** ffi/resolver.ts opens libanl for this one, so it has a step of its own. */
const IN_LIBANL = "getaddrinfo_a";

/** Every name that ffi/ gives to `declare` or `addressOf`. */
function symbolNames() {
  const sources = filesUnder(`${ROOT}/ffi`).map((f) => Deno.readTextFileSync(`${ROOT}/ffi/${f}`));
  const uses = sources.join().matchAll(/(?<!function )\b(?:declare|addressOf)\(\s*([^,)]*)/g);
  const names = [...uses].map(([use, argument]) => {
    assert.match(argument, /^"\w+"$/, `This test cannot tell the symbol in ${use}`);
    return JSON.parse(argument);
  });
  assert.ok(["pthread_create", "environ"].every((name) => names.includes(name)));
  return [...new Set(names)];
}

/** Runs a module on the glibc in `libraries`, and returns what it prints. */
function runOn(libraries, code) {
  const loader = filesUnder(libraries).find((file) => /^ld-[\d.]+\.so$/.test(file));
  const deno = [`${libraries}/${loader}`, "--library-path", libraries, Deno.execPath()];
  return run([...deno, "eval", "--no-config", code]);
}

Deno.test({
  name: "on Debian 11's glibc,",
  ignore: !["apt-get", "objdump"].every(isInstalled),
  async fn(context) {
    const libraries = `${await unpackedDebian11()}/usr/lib/${Deno.build.arch}-linux-gnu`;
    const names = symbolNames().filter((name) => name !== IN_LIBANL);

    await context.step("every symbol that ffi/ names is found", async () => {
      // close_range came with glibc 2.34, so it shows that the old one is in use.
      const code = `import { addressOf } from "${ROOT}/ffi/libc.ts";
        const names = ${JSON.stringify([...names, "close_range"])};
        console.log(names.filter((name) => addressOf(name) === null).join());`;
      assert.equal(await runOn(libraries, code), "close_range\n");
    });

    await context.step(`${IN_LIBANL} answers`, async () => {
      const code = `import { declare } from "${ROOT}/ffi/libc.ts";
        import { finishLookup, startLookup } from "${ROOT}/ffi/resolver.ts";
        const fd = startLookup("127.0.0.1", 4);
        declare("poll", ["bytes", "long", "int"], "int")(Int32Array.of(fd, 0), 1, 60_000);
        console.log(finishLookup(fd));`;
      assert.equal(await runOn(libraries, code), "127.0.0.1\n");
    });

    await context.step(`no symbol is newer than glibc ${OLDEST_GLIBC}`, async () => {
      const isOldEnough = ([, minor]) => Number(minor) <= Number(OLDEST_GLIBC.split(".")[1]);
      const files = ["libc.so.6", "libpthread.so.0", "libanl.so.1"];
      const table = await run(["objdump", "-T", ...files], { cwd: libraries });
      const versionsOf = (name) => table.matchAll(RegExp(`GLIBC_2\\.(\\d+)\\S* +${name}$`, "gm"));
      assert.deepEqual(symbolNames().filter((name) => !versionsOf(name).some(isOldEnough)), []);

      const runtime = await run(["objdump", "-T", `${ROOT}/dist/getty`]);
      const needed = [...runtime.matchAll(/GLIBC_2\.(\d+).*/g)];
      assert.deepEqual(needed.filter((row) => !isOldEnough(row)).map(([text]) => text), []);
    });
  },
});
