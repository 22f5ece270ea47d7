import assert from "node:assert/strict";
import { VERSION } from "../../lib/reports/version.ts";
import { filesUnder, madeDirectory, ROOT, withScratch } from "../../scripts/files.ts";
import { isInstalled, run } from "../../scripts/programs.ts";
import { packageInto } from "../support/tasks.ts";

/** The check of spelling in binaries takes half of the time, and gives no error or warning. */
const LINTIAN = "lintian --allow-root --fail-on error,warning --dont-check-part binaries/spelling";

Deno.test({
  name: "the packages",
  ignore: !isInstalled("dpkg-deb"),
  fn: (context) =>
    withScratch(undefined, async (cwd) => {
      const { deb, tar } = await packageInto(cwd);
      await run(["dpkg-deb", "--extract", deb, `${cwd}/deb`]);
      await run(["tar", "-xf", tar, "--strip-components=1", "-C", madeDirectory(`${cwd}/tar`)]);
      const prefixes = [`${cwd}/deb/usr`, `${cwd}/tar`];

      await context.step("match their checksums", async () => {
        const report = await run(["sha256sum", "--check", "SHA256SUMS"], { cwd });
        assert.match(report, /\.deb: OK\n.*\.tar\.gz: OK\n/);
      });

      await context.step("hold the executable as it was compiled", async () => {
        for (const prefix of prefixes) {
          await run(["cmp", `${ROOT}/dist/getty`, `${prefix}/libexec/getty`]);
          assert.ok((await run([`${prefix}/libexec/getty`, "--version"])).includes(VERSION));
        }
      });

      await context.step("hold the manual, completion, examples and licences", () => {
        const wanted = [
          ...["man8/getty.8", "man5/gettytab.5", "man5/gettydefs.5", "man5/ttys.5"],
          ...["completions/getty", "examples/inittab", "examples/getty-ttys.service"],
          ...["copyright", "licences/deno.txt", "licences/v8.txt"],
        ];
        for (const files of prefixes.map(filesUnder)) {
          assert.deepEqual(wanted.filter((name) => !files.some((f) => f.includes(name))), []);
        }
      });

      await context.step("hold needrestart's exception, in the .deb as a conffile", async () => {
        const conffile = "/etc/needrestart/conf.d/getty.conf";
        assert.equal(await run(["dpkg-deb", "--info", deb, "conffiles"]), `${conffile}\n`);
        const example = `${cwd}/tar/share/doc/getty/examples/needrestart.conf`;
        await run(["cmp", example, `${cwd}/deb${conffile}`]);
      });

      await context.step("give everything to root, and let nobody else write", async () => {
        const listings = await run(["dpkg-deb", "--contents", deb]) +
          await run(["tar", "-tvf", tar]);
        for (const row of listings.trimEnd().split("\n")) {
          assert.match(row, /^[-d]rw[-x]r-[-x]r-[-x] root\/root /);
        }
      });

      await context.step("have an example ttys file that passes --check", async () => {
        const example = `${cwd}/tar/share/doc/getty/examples/ttys`;
        await run([`${cwd}/tar/libexec/getty`, "--check", "--strict", example]);
      });

      await context.step("cannot be removed while a unit names the program", async () => {
        await run(["dpkg-deb", "--control", deb, `${cwd}/control`]);
        const env = { DPKG_ROOT: `${cwd}/deb` };
        const prerm = (action) => run([`${cwd}/control/prerm`, action], { env });
        await prerm("remove");
        const units = madeDirectory(`${cwd}/deb/etc/systemd/system`);
        Deno.copyFileSync(`${cwd}/deb/usr/share/doc/getty/examples/getty.conf`, `${units}/a.conf`);
        await prerm("upgrade");
        await assert.rejects(prerm("remove"), /still have init start[^]*system\/a.conf/);
      });

      await context.step("share no file with util-linux", async () => {
        const theirs = (await run(["dpkg", "--listfiles", "util-linux"])).split("\n");
        assert.deepEqual(filesUnder(`${cwd}/deb`).filter((f) => theirs.includes(`/${f}`)), []);
      });

      await context.step({
        name: "draw no error or warning from lintian",
        ignore: !isInstalled("lintian"),
        fn: () => run(["sh", "-c", `${LINTIAN} "$0" 2>&1`, deb]),
      });
    }),
});
