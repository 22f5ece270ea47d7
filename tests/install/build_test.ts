import assert from "node:assert/strict";
import { checkMetadata } from "../../scripts/build/metadata.ts";
import { exists, filesUnder, madeDirectory, ROOT, withScratch } from "../../scripts/files.ts";
import { isInstalled, run } from "../../scripts/programs.ts";
import { TOOL_PATH } from "../support/namespace.ts";
import { withProject } from "../support/project.ts";
import { systemTest } from "../support/system.ts";
import { deno, task } from "../support/tasks.ts";

Deno.test("the build", (context) =>
  withProject(async ({ cwd, getty, setProgram }) => {
    await context.step("compiles once when several start together", async () => {
      const results = await Promise.all([1, 2, 3].map(() => task(["build"], { cwd })));
      assert.equal(results.filter(({ stderr }) => stderr.includes("Built dist/getty")).length, 1);
    });

    await context.step("embeds what is imported on demand", async () => {
      setProgram(`console.log("second");`);
      assert.equal(await run([getty]), "first\n");
    });

    await context.step("compiles again after a change, and only then", async () => {
      await task(["build"], { cwd });
      assert.equal(await run([getty]), "second\n");
      assert.equal((await task(["build"], { cwd })).stderr, "");
    });

    await context.step("makes a file that only its owner can change", () => {
      assert.equal(Deno.statSync(getty).mode & 0o7777, 0o755);
    });

    await context.step("keeps the last executable when a source is broken", async () => {
      setProgram("not ( TypeScript");
      const { status, stderr } = await deno(["task", "build"], { cwd });
      assert.equal(status, 1);
      assert.match(stderr, /late\.ts/);
      assert.equal(await run([getty]), "second\n");
    });

    await context.step("grants FFI and nothing else", async () => {
      setProgram(`
        const names = ["ffi", "read", "write", "net", "env", "run", "sys"];
        const isGranted = (name) => Deno.permissions.querySync({ name }).state === "granted";
        console.log(names.filter(isGranted).join());
      `);
      await task(["build"], { cwd });
      assert.equal(await run([getty]), "ffi\n");
    });
  }));

Deno.test("an executable that cannot log a user in does not replace one that can", () =>
  withProject(async ({ cwd, getty, runFirst }) => {
    await task(["build"], { cwd });
    const before = Deno.statSync(getty).ino;
    const faults = [
      [`Deno.exit(3);`, /ended with status 3 and had not shown "login: "/],
      [`Deno.args.push("--login-options=-f root");`, /not shown .*arguments -- alice.*-f root/],
      [`if (Deno.args[0] === "--help") await import(\`./\${Deno.pid}.js\`);`, /not shown "Usage:"/],
    ];
    for (const [code, reason] of faults) {
      runFirst(code);
      const { status, stderr } = await deno(["task", "build"], { cwd });
      assert.equal(status, 1, code);
      assert.match(stderr, /error: The new executable is refused, because it failed a test login/);
      assert.match(stderr, reason);
      assert.equal(Deno.statSync(getty).ino, before);
    }
  }));

systemTest("the test login leaves no record, even of root's build", async (system) => {
  // As if the builder were in the group utmp, and /run were open to all.
  for (const path of ["/run/utmp", "/var/log/wtmp", "/dev/log", "/run"]) {
    Deno.chmodSync(system.path(path), 0o777);
  }
  const before = filesUnder(system.path("/run"));
  await withScratch(undefined, async (scratch) => {
    // A folder that is closed to other users, as root's home is.
    await Deno.copyFile(`${ROOT}/dist/getty`, `${madeDirectory(`${scratch}/draft`)}/getty`);
    const script = `import { testLogin } from "${ROOT}/scripts/build/test_login.ts";
      await testLogin("${scratch}/draft/getty");`;
    const env = { PATH: TOOL_PATH, DENO_DIR: `${scratch}/cache` };
    await system.succeed([Deno.execPath(), "eval", "--no-config", script], { env });

    // That getty may have had nothing to log, so try with a program that has.
    const line = system.terminal();
    const confine = ["run", "-A", "--no-config", `${ROOT}/scripts/build/confine.ts`, line.path];
    const command = "logger --socket-errors=on hello || echo no log; echo user $(id -u) >&2";
    system.start([Deno.execPath(), ...confine, "/bin/sh", "sh", "-c", command], { env });
    assert.match(await line.expect(/user \d+\r/), /no log\s+user 65534\r/);
  });
  assert.deepEqual([system.utmp(), system.wtmp(), system.log.messages], [[], [], []]);
  assert.deepEqual(filesUnder(system.path("/run")), before);
  assert.ok(!system.exists("/run/getty"));
}, { privileged: true, needs: ["logger"] });

// Any executable will do in place of the runtime, and then Deno 2 compiles without a download.
Deno.test(
  "Deno 2, with a stub for its runtime,",
  { ignore: !isInstalled("gcc") },
  (context) =>
    withProject(async ({ cwd, getty, edit }) => {
      // It must be laid out for arm64's pages, whichever machine it is for.
      const env = { DENORT_BIN: `${cwd}/stub` };
      Deno.writeTextFileSync(`${cwd}/stub.c`, "int main(void) {}");
      await run(["gcc", "-Wl,-z,max-page-size=65536", "stub.c", "-o", "stub"], { cwd });
      const other = Deno.build.arch === "x86_64" ? "aarch64" : "x86_64";
      const output = `${cwd}/dist/${other}/getty`;

      await context.step("leaves no executable that does not run", async () => {
        const { status, stderr } = await deno(["task", "build"], { cwd, env });
        assert.equal(status, 1);
        assert.match(stderr, /failed a test login/);
        assert.ok(!exists(getty));
      });

      await context.step("embeds no code cache, and nothing from the builder's shell", async () => {
        Deno.writeTextFileSync(`${cwd}/hook.cjs`, "");
        const shell = { NODE_OPTIONS: `--require ${cwd}/hook.cjs`, DENO_COMPAT: "1" };
        const { stderr } = await task(["build", other], { cwd, env: { ...env, ...shell } });
        assert.match(stderr, RegExp(`no test login, since this machine cannot run ${other}`));
        const image = Deno.readTextFileSync(output);
        assert.ok(image.includes('"code_cache_key":null') && !image.includes("hook.cjs"));
        Deno.removeSync(output);
      });

      await context.step("is refused if it does embed a code cache", async () => {
        edit("scripts/build/compilers.ts", (text) => text.replace('"--no-code-cache", ', ""));
        const { status, stderr } = await deno(["task", "build", other], { cwd, env });
        assert.equal(status, 1);
        assert.match(stderr, /refused.*bytecode.*code_cache_key is \d+, and must be null/);
        assert.ok(!exists(output));
      });

      await context.step(
        "is refused if its settings cannot be found",
        () => assert.rejects(checkMetadata("/bin/true"), /settings in it are missing/),
      );
    }),
);

Deno.test("with no way to a runtime, the build soon says what to install", () =>
  withProject(async ({ cwd, getty }) => {
    using silentProxy = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const env = {
      HTTPS_PROXY: `http://127.0.0.1:${silentProxy.addr.port}`,
      NO_PROXY: "",
      PATH: madeDirectory(`${cwd}/no-programs`),
      DENO_DIR: `${cwd}/cache`,
      XDG_CACHE_HOME: `${cwd}/cache`,
    };
    // Not through `deno task`, which would first wait for the tests' npm packages.
    const { status, stderr } = await deno(["run", "-A", "--no-lock", "scripts/build.ts"], {
      cwd,
      env,
    });
    assert.equal(status, 1);
    assert.match(stderr, /error: .*cannot download its runtime.*install micromamba/);
    assert.ok(!exists(getty));
  }));

Deno.test("a target that is not Linux with glibc is refused by name", async () => {
  const { status, stderr } = await deno(["task", "build", "--target", "aarch64-apple-darwin"]);
  assert.equal(status, 1);
  assert.match(stderr, /Cannot build for "aarch64-apple-darwin": getty needs Linux with glibc/);
});

Deno.test({
  name: "the executable looks for libraries only in the system's folders",
  ignore: !isInstalled("readelf"),
  async fn() {
    const section = await run(["readelf", "--dynamic", `${ROOT}/dist/getty`]);
    assert.match(section, /NEEDED.*libc\.so\.6/);
    assert.doesNotMatch(section, /RPATH|RUNPATH/);
  },
});
