import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { VERSION } from "../../lib/reports/version.ts";
import { exists, filesUnder, madeDirectory, ROOT, withScratch } from "../../scripts/files.ts";
import { isInstalled, run } from "../../scripts/programs.ts";
import { systemTest } from "../support/system.ts";
import { deno, task } from "../support/tasks.ts";

const OWN_FILES = {
  "etc/gettytab": "default:np:\n",
  "etc/inittab": "#S0:2:respawn:/usr/local/libexec/getty 3wire ttyS0\n",
  "etc/systemd/system/a.service": "ExecStart=/opt/usr/local/libexec/getty\n",
  "etc/systemd/system/b.service": "ExecStart=/usr/local/libexec/getty-wrapper\n",
  "etc/systemd/system/c.service~": "ExecStart=/usr/local/libexec/getty\n",
  "usr/local/share/man/man8/other.8": ".TH OTHER 8\n",
};

Deno.test("under a DESTDIR", (context) =>
  withScratch(undefined, async (root) => {
    for (const [path, text] of Object.entries(OWN_FILES)) {
      madeDirectory(`${root}/${path}`.replace(/[^/]*$/, ""));
      Deno.writeTextFileSync(`${root}/${path}`, text);
    }
    const env = { DESTDIR: root, PREFIX: "" };
    const getty = `${root}/usr/local/libexec/getty`;

    await context.step("install puts in the program and its manual", async () => {
      await task(["install"], { env });
      assert.ok((await run([getty, "--version"])).includes(VERSION));
      assert.equal(Deno.statSync(getty).mode & 0o7777, 0o755);
      assert.deepEqual(filesUnder(`${root}/usr/local/share/man`), [
        ...["man5/gettydefs.5", "man5/gettytab.5", "man5/ttys.5", "man8/getty.8", "man8/other.8"],
      ]);
    });

    await context.step("it replaces a running getty, and says how to use the new one", async () => {
      const before = Deno.statSync(getty).ino;
      const options = { args: ["--try"], stdin: "piped", stdout: "piped", stderr: "null" };
      const running = new Deno.Command(getty, options).spawn();
      const { stdout } = await task(["install"], { env });
      assert.notEqual(Deno.statSync(getty).ino, before);

      await new Blob(["alice\n"]).stream().pipeTo(running.stdin);
      assert.match(new TextDecoder().decode((await running.output()).stdout), /-- alice/);
      assert.match(stdout, /^ +\/usr\/local\/libexec\/getty --enable /m);
      const trial = stdout.match(/^ +(\S+ --try .*)/m)[1];
      assert.match(await run(["sh", "-c", `echo alice | ${trial}`]), /-- alice/);
    });

    await context.step("uninstall removes nothing while any init would start it", async () => {
      const starters = {
        "etc/inittab.d/a.tab": "S0:2:respawn:/usr/local/libexec/getty 3wire ttyS0\r\n",
        "etc/systemd/system/getty@tty2.service.d/a.conf": "ExecStart=-/usr/local/libexec/getty",
        "etc/sv/a b/run": 'exec "/usr/local/libexec/getty" ttyS0\n',
        "etc/init.d/getty": "command=/usr/local/libexec/getty\n",
        "etc/finit.d/a.conf": "tty /usr/local/libexec/getty ttyS0\n",
      };
      for (const [path, text] of Object.entries(starters)) {
        madeDirectory(`${root}/${path}`.replace(/[^/]*$/, ""));
        Deno.writeTextFileSync(`${root}/${path}`, text);
      }
      const { status, stderr } = await deno(["task", "uninstall"], { env });
      assert.deepEqual([status, exists(getty)], [1, true]);
      const listed = stderr.match(/^ +\/.*/gm).map((row) => row.trim().slice(root.length + 1));
      assert.deepEqual(listed, Object.keys(starters).sort());
      for (const path of listed) Deno.removeSync(`${root}/${path}`);
    });

    await context.step("uninstall leaves all else as it was", async () => {
      await task(["uninstall"], { env });
      const left = filesUnder(root).map((file) => [file, Deno.readTextFileSync(`${root}/${file}`)]);
      assert.deepEqual(Object.fromEntries(left), OWN_FILES);
      assert.match((await task(["uninstall"], { env })).stdout, /^Nothing is installed/);
    });
  }));

Deno.test("PREFIX moves the files, and the paths that they mention", () =>
  withScratch(undefined, async (root) => {
    const settings = [`DESTDIR=${root}/a b`, "PREFIX=/opt/getty/"];
    await task(["install", ...settings], { env: { DESTDIR: `${root}/overridden` } });
    assert.ok(filesUnder(root).every((file) => file.startsWith("a b/opt/getty/")));
    const example = `${root}/a b/opt/getty/share/doc/getty/examples/inittab`;
    assert.match(Deno.readTextFileSync(example), /respawn:\/opt\/getty\/libexec\/getty /);
    await task(["uninstall", ...settings], { env: { DESTDIR: `${root}/overridden` } });
    assert.deepEqual(filesUnder(root), []);
  }));

Deno.test("install refuses a relative PREFIX or a stray word, and writes nothing", () =>
  withScratch(undefined, async (root) => {
    for (const word of ["PREFIX=local", "--prefix=/opt"]) {
      const { status, stderr } = await deno(["task", "install", word], { env: { DESTDIR: root } });
      assert.equal(status, 1);
      assert.match(stderr, /^error: .*"(local|--prefix=\/opt)"/m);
    }
    assert.deepEqual(filesUnder(root), []);
  }));

/** Makes `scratch/clone`. Sources that came as an archive are copied instead. */
async function cloneInto(scratch) {
  if (!exists(`${ROOT}/.git`) || !isInstalled("git")) {
    const filter = (path) => path !== `${ROOT}/dist`;
    return cpSync(ROOT, `${scratch}/clone`, { recursive: true, filter });
  }
  // The checkout may belong to someone else.
  Deno.writeTextFileSync(`${scratch}/gitconfig`, "[safe]\ndirectory = *\n");
  await run(["git", "clone", "--quiet", "--depth=1", `file://${ROOT}`, `${scratch}/clone`], {
    env: { GIT_CONFIG_GLOBAL: `${scratch}/gitconfig` },
  });
}

systemTest(
  "a clone builds, installs and hands a name to login",
  (system) =>
    withScratch(undefined, async (scratch) => {
      await cloneInto(scratch);
      const env = { DESTDIR: "../stage", PREFIX: "" };
      await task(["install"], { cwd: `${scratch}/clone`, env });
      await Deno.remove(`${scratch}/clone`, { recursive: true });

      const line = system.terminal("ttyS0");
      const getty = system.start([`${scratch}/stage/usr/local/libexec/getty`, "3wire", "ttyS0"]);
      await line.expect("login: ");
      line.send("alice\r");
      assert.deepEqual((await getty.login()).argv, ["login", "-p", "--", "alice"]);
    }),
);

Deno.test("another program resolves a class through mod.ts, with no permission", () =>
  withScratch(undefined, async (cwd) => {
    Deno.writeTextFileSync(
      `${cwd}/program.ts`,
      `import { parseGettytab } from "${import.meta.resolve("../../mod.ts")}";
       const table = parseGettytab("default:np:\\nslow:sp#300:\\nline:tc=slow:\\n");
       console.log(table.resolve("line")?.modes.login.ospeed);`,
    );
    const result = await deno(["run", "--quiet", "--check", "--no-prompt", "program.ts"], { cwd });
    assert.deepEqual(result, { status: 0, stdout: "300\n", stderr: "" });
  }));
