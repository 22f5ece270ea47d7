// A file that cannot be read just now is not an empty file. strace makes the kernel refuse it.

import assert from "node:assert/strict";
import { assertEchoes, logInOn, row, statuses, table } from "../many/rig.ts";
import { assertAsksPassword, serveClass } from "../support/forms.ts";
import { SOON } from "../support/hibernation.ts";
import { LOCK, lockText, sharingTest } from "../support/sharing.ts";
import { systemTest } from "../support/system.ts";
import { sleep, until } from "../support/until.ts";

const OPTIONS = { privileged: true, needs: ["strace"] };

/** A `through` under which opening these paths fails, until `recover`. */
const refusing = (...paths) => [
  ...["strace", "-DfI1", "-o", "/run/refused", "-e", "trace=openat"],
  ...["-e", "inject=openat:error=ENOMEM", ...paths.flatMap((path) => ["-P", path])],
];

function refusal(system) {
  return until(
    "a refusal",
    () => system.exists("/run/refused") && system.read("/run/refused").includes("INJECTED"),
  );
}

function recover({ pid }) {
  const tracer = +/^TracerPid:\s(\d+)/m.exec(Deno.readTextFileSync(`/proc/${pid}/status`))[1];
  assert.ok(tracer > 0);
  Deno.kill(tracer, "SIGKILL");
}

systemTest("a directory that cannot be listed changes no line, and is retried", async (system) => {
  const [kept, ups, newUps, late] = [0, 1, 2, 3].map(() => system.terminal());
  system.link("/dev/on/a", kept.path);
  system.link("/dev/off/a", ups.path);
  system.write("/etc/gettytab", table());
  system.write("/etc/ttys", "off/* none\n" + row("on/*") + row("more/*"));
  system.link("/dev/more/ups", ups.path);
  const getty = system.getty(["--ttys"]);
  await kept.expect("login: ");

  const [strace, , ...words] = refusing("/dev/on/", "/dev/off/");
  const tracer = system.start([strace, "-f", ...words, "-p", `${getty.pid}`], {
    env: { PATH: "/usr/bin:/bin" },
  });
  await until("strace", () => /attached/.test(tracer.stderr));
  system.link("/dev/off/b", newUps.path);
  system.link("/dev/more/new-ups", newUps.path);
  system.link("/dev/on/b", late.path);
  await refusal(system);
  await sleep(500);
  assert.equal((await statuses(system, "/dev/on/a"))[0].state, "prompting");
  assert.deepEqual([ups.output, newUps.output], ["", ""]);

  recover(getty);
  await late.expect("login: ");
  await assertEchoes(kept);
  assert.deepEqual([ups.output, newUps.output], ["", ""]);
}, OPTIONS);

systemTest("a login whose /proc/PID/stat cannot be read keeps its line", async (system) => {
  const { line } = serveClass(system, "sp#9600");
  const login = await logInOn(system, line);
  const held = line.openSlave();
  system.getty(["line", "ttyS0"], { through: refusing(`/proc/${login.pid}/stat`) });
  await system.log.expect(new RegExp(`is held by .*pid ${login.pid}`));
  assert.notEqual(held.read(), null, "The line was hung up");
  Deno.kill(login.pid, "SIGKILL");
  await line.expect("login: ");
}, OPTIONS);

for (const file of ["stat", "status"]) {
  systemTest(`--ttys spares a login with no claim and no /proc/PID/${file}`, async (system) => {
    const line = system.terminal("ttyS0");
    const login = system.start(["/bin/sh", "-c", "echo up; exec sleep 99"], { on: line });
    await line.expect("up");
    system.write("/etc/gettytab", table());
    system.write("/etc/ttys", row("ttyS0"));
    const getty = system.getty(["--ttys"], { through: refusing(`/proc/${login.pid}/${file}`) });
    await refusal(system);
    await sleep(500);
    recover(getty);
    await system.log.expect(/is held by sleep/);
    assert.equal(login.status, null);
  }, OPTIONS);
}

const DIAL_OUTS = {
  "/proc": { opens: true },
  "/proc/PID/fd": { opens: true },
  "/proc/PID/stat": { opens: false },
};

for (const [path, { opens }] of Object.entries(DIAL_OUTS)) {
  sharingTest(`a dial-out keeps the port while ${path} cannot be read`, async (shared) => {
    const { system, line } = shared;
    const user = shared.run(`${opens ? "exec 3<>/dev/ttyS0;" : ""} echo up; exec sleep 99`, "root");
    await until("the dial-out", () => user.stdout.includes("up"));
    if (!opens) system.write(LOCK, lockText(user.pid));
    shared.start("share", { env: {}, through: refusing(path.replace("PID", user.pid)) });
    await refusal(system);
    await sleep(500);
    assert.notEqual(shared.state, "listening");
    recover(shared.getty);
    await shared.reach("lent", { mayBeAwake: true });
    assert.equal(line.output, "");
    user.kill("SIGKILL");
    await shared.reach("listening", { mayBeAwake: true });
    assertAsksPassword(await shared.logIn());
  }, { ways: ["alone"] });
}

const CONSOLES = "/sys/class/tty/console/active";

const UNREAD_CONSOLES = {
  "/proc/consoles names it": ["pts/0   -W- (EC p a)  136:0\n", [CONSOLES], false],
  "/proc/consoles names another": ["tty0   -WU (EC p  )  4:1\n", [CONSOLES], true],
  "neither file can be read": ["", [CONSOLES, "/proc/consoles"], false],
};

for (const [name, [listed, paths, hibernates]] of Object.entries(UNREAD_CONSOLES)) {
  systemTest(
    `a line ${hibernates ? "hibernates" : "stays resident"} if ${name}`,
    async (system) => {
      system.write("/run/consoles", listed);
      await system.succeed(["mount", "-n", "--bind", "/run/consoles", "/proc/consoles"]);
      const { line } = serveClass(system, "sp#9600", { env: SOON, through: refusing(...paths) });
      await line.expect("login: ");
      const [{ whyResident = "" }] = await statuses(system);
      assert.equal(/kernel console/.test(whyResident), !hibernates);
    },
    OPTIONS,
  );
}

systemTest("a console holds its speed after a BREAK if sysrq cannot be read", async (system) => {
  system.write("/run/rig/consoles", "pts/0\n");
  const through = refusing("/proc/sys/kernel/sysrq");
  const { line } = serveClass(system, "sp#115200:any-speed", { through });
  await line.expect("login: ");
  const sentAt = Date.now();
  line.send("\0\0\0");
  await until("another speed", () => line.modes().ospeed !== 115200);
  assert.ok(Date.now() - sentAt >= 5000);
}, OPTIONS);
