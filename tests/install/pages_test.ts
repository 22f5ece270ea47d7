// A small arm64 program stands in for Deno's runtime, and QEMU loads the result with large pages.

import assert from "node:assert/strict";
import { exists, madeDirectory } from "../../scripts/files.ts";
import { isInstalled, run } from "../../scripts/programs.ts";
import { withProject } from "../support/project.ts";
import { deno, task } from "../support/tasks.ts";

/** As in the real runtime, its variables end well beyond the end of its file. */
const RUNTIME = `#include <stdio.h>
  static volatile char variables[300000];
  int main(void) { variables[sizeof variables - 1] = 1; puts("started"); }`;

const TOOLS = ["aarch64-linux-gnu-gcc", "qemu-aarch64", "zip", "unzip"];

async function assertStarts(executable) {
  for (const pageSize of ["4096", "16384", "65536"]) {
    const qemu = ["qemu-aarch64", "-p", pageSize, "-L", "/usr/aarch64-linux-gnu"];
    assert.equal(await run([...qemu, executable]), "started\n");
  }
}

Deno.test({
  name: "an executable for arm64",
  // On arm64 itself the stand-in would fail the test login.
  ignore: Deno.build.arch === "aarch64" || !TOOLS.every(isInstalled),
  fn: (context) =>
    withProject(async ({ cwd, edit }) => {
      const [runtime, output] = [`${cwd}/denort`, `${cwd}/dist/aarch64/getty`];
      const env = { DENORT_BIN: runtime };
      const link = (...flags) => run([TOOLS[0], ...flags, "denort.c", "-o", runtime], { cwd });
      Deno.writeTextFileSync(`${cwd}/denort.c`, RUNTIME);
      await link();

      async function assertRefused(reason) {
        if (exists(output)) Deno.removeSync(output);
        const { status, stderr } = await deno(["task", "build", "arm64"], { cwd, env });
        assert.deepEqual([status, exists(output)], [1, false]);
        assert.match(stderr, /refused, because it would crash with 64 KiB pages/);
        assert.match(stderr, reason);
      }

      await context.step("starts with pages of any size, and leaves DENORT_BIN alone", async () => {
        const before = Deno.readFileSync(runtime);
        await task(["build", "arm64"], { cwd, env });
        await assertStarts(output);
        assert.deepEqual(Deno.readFileSync(runtime), before);
      });

      await context.step("does so too with the runtime that Deno has downloaded", async () => {
        Deno.removeSync(output);
        const release = `${cwd}/cache/dl/release/v${Deno.version.deno}`;
        const archive = `${madeDirectory(release)}/denort-aarch64-unknown-linux-gnu.zip`;
        await run(["zip", "-q", archive, "denort"], { cwd });
        const env = { DENO_DIR: `${cwd}/cache` };
        await task(["build", "arm64"], { cwd, env });
        await assertStarts(output);
      });

      await context.step("is refused if the runtime was not padded", async () => {
        edit("scripts/build/pages.ts", (text) => text.replace("await Deno.truncate", "void "));
        await assertRefused(/shares a page/);
        edit("scripts/build/pages.ts", (text) => text);
      });

      await context.step("is refused if the runtime was linked for 4 KiB pages", async () => {
        await link("-Wl,-z,max-page-size=4096");
        await assertRefused(/is not aligned with the file/);
      });
    }),
});
