// A getty that starts ends no login, whatever it knows of it; and nothing but a login keeps it off.

import assert from "node:assert/strict";
import { fromText } from "../../lib/text/bytes.ts";
import { formatRecord, RecordType } from "../support/login_records.ts";
import { System, systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";
import {
  AS_ALICE,
  logInOn,
  logOut,
  row,
  RUN_FAULTS,
  serveRows,
  shell,
  statuses,
  table,
} from "./rig.ts";

const { LOGIN_PROCESS, USER_PROCESS, DEAD_PROCESS } = RecordType;
const privileged = true;

function serve(system, ...lines) {
  system.write("/etc/gettytab", table());
  system.write("/etc/ttys", lines.map(({ name }) => row(name)).join(""));
  return system.getty(["--ttys"]);
}

/** That the next getty waits for this login, and prompts only when it has ended. */
async function assertSpared(system, line, login) {
  const shell = line.openSlave();
  await system.log.expect(new RegExp(`is held by \\S+ \\(pid ${login.pid}\\)`));
  assert.deepEqual([shell.read(), (await system.loginOn(line)).pid], ["", login.pid]);
  assert.doesNotMatch(line.rest, /login: /);
  await logOut(system, login);
  await line.expect("login: ");
}

function giveToAlice(system, line) {
  Deno.chownSync(system.path(line.path), 1000, 1000);
}

systemTest(
  "without utmp, another getty's login is spared, as root or as its user",
  async (system) => {
    system.remove("/run/utmp");
    const [root, alice] = [system.terminal(), system.terminal()];
    giveToAlice(system, alice);
    const first = await system.start(["/bin/login"], { on: root }).login();
    const second = await system.start(["/bin/login"], { on: alice, through: AS_ALICE }).login();
    serve(system, root, alice);
    await assertSpared(system, root, first);
    await assertSpared(system, alice, second);
  },
  { privileged },
);

for (const [fault, [command]] of Object.entries(RUN_FAULTS)) {
  systemTest(`a login is spared when /run is ${fault}`, async (system) => {
    system.remove("/run/utmp");
    const line = system.terminal();
    await shell(system, command);
    const getty = serve(system, line);
    const login = await logInOn(system, line);
    getty.kill("SIGKILL");
    await getty.exit();
    if (fault.startsWith("without")) await shell(system, command);
    else assert.equal(system.log.matching(/Cannot claim \/dev\/pts\/0 in/).length, 1);
    system.getty(["--ttys"]);
    await assertSpared(system, line, login);
  }, { privileged });
}

systemTest(
  "a user's session holds no line of root's, even through a set-user-id program",
  async (system) => {
    // As sudo does while it asks for a password.
    const input =
      '#include <unistd.h>\nint main() { if (!setuid(0)) write(1, "root", 4), pause(); }';
    await system.succeed(["sh", "-c", "gcc -xc -o /run/sudo - && chmod 4755 /run/sudo"], { input });
    const [plain, sudo] = [system.terminal(), system.terminal()];
    await system.start(["/bin/login"], { on: plain, through: AS_ALICE }).login();
    system.start(["/run/sudo"], { on: sudo, through: AS_ALICE });
    await sudo.expect("root");
    serve(system, plain, sudo);
    for (const line of [plain, sudo]) await logInOn(system, line);
  },
  { privileged, needs: ["gcc"] },
);

systemTest(
  "a session on another devpts neither holds a line nor hides its login",
  async (system) => {
    const other = await System.create();
    try {
      const [free, busy] = [system.terminal(), system.terminal()];
      const login = await system.start(["/bin/login"], { on: busy }).login();
      await other.start(["/bin/login"], { on: other.terminal() }).login();
      const through = ["sh", "-c", 'exec "$@" <"$0"', system.path(busy.path), ...AS_ALICE];
      await other.start(["/bin/login"], { on: other.terminal(), through }).login();
      serve(system, free, busy);
      await free.expect("login: ");
      await assertSpared(system, busy, login);
    } finally {
      await other.close();
    }
  },
  { privileged },
);

systemTest("what a login leaves behind holds no line, even during a back-off", async (system) => {
  // Each login gives alice the line, and leaves a process of hers that takes it at the logout.
  const leftover =
    `while kill -0 $$ || [ -e /proc/$$ ]; do :; done 2>&-; exec setsid -c /bin/login`;
  const script = `#!/bin/sh
    trap "" HUP; exec 3<&0; chown 1000 /dev/pts/0
    ${AS_ALICE.join(" ")} sh -c "${leftover}" <&3 &
    exit 1`;
  system.write("/run/menu", script, { mode: 0o755 });
  const env = { PATH: "/usr/bin:/bin" };
  serveRows(system, { a: "agetty -a alice -l /run/menu 9600" }, { env });
  await system.log.expect(/next try on \/dev\/a in 2 s|is held by/);
  assert.deepEqual(system.log.matching(/is held by/), []);
}, { privileged });

systemTest("SIGTERM clears the waiting lines' records, and no other", async (system) => {
  const commands = { ttyUSB0: "getty plain", ttyXRUSB0: "getty plain", taken: "getty plain" };
  const { ttyUSB0, ttyXRUSB0, taken, getty } = serveRows(system, commands);
  const login = await logInOn(system, ttyUSB0);
  for (const line of [ttyXRUSB0, taken]) await line.expect("login: ");
  const logsIn = { ttyUSB0: { type: USER_PROCESS, user: "alice" }, taken: { pid: 1 } };
  await until("login's record", () => system.utmp()[0].pid === login.pid);
  system.write(
    "/run/utmp",
    system.utmp().map((record) => formatRecord({ ...record, ...logsIn[record.line] })).join(""),
  );
  const types = () => system.utmp().map(({ type }) => type);
  getty.kill();
  await getty.exit();
  assert.deepEqual(types(), [USER_PROCESS, DEAD_PROCESS, LOGIN_PROCESS]);
  system.getty(["--ttys"]);
  await ttyXRUSB0.expect("login: ");
  assert.match(await system.succeed(["who"]), /^alice +ttyUSB0 /);
});

const RELEASE = "ddfa4e4";
const ROOT = decodeURIComponent(new URL("../..", import.meta.url).pathname);

/** The first release's executable, built once. Null where the history is not there. */
function released() {
  const script = `[ -x dist/${RELEASE}/getty ] && exit
    git cat-file -e ${RELEASE} || exit 3
    tree=$(mktemp -d); trap 'rm -r "$tree"' EXIT
    git archive ${RELEASE} | tar -x -C "$tree"
    (cd "$tree"; "$0" run -A --no-lock scripts/build.ts)
    mkdir -p dist/${RELEASE}; mv "$tree/dist/getty" dist/${RELEASE}/`;
  const args = ["-ec", script, Deno.execPath()];
  const { code, stderr } = new Deno.Command("sh", { args, cwd: ROOT }).outputSync();
  assert.ok(code === 0 || code === 3, new TextDecoder().decode(stderr));
  return code === 0 ? fromText(`${ROOT}dist/${RELEASE}/getty`) : null;
}

/** The claim that the first release leaves for a login on /dev/pts/0. */
function firstClaim(system, { pid }) {
  const startTime = Deno.readTextFileSync(`/proc/${pid}/stat`).split(" ")[21];
  const bootId = Deno.readTextFileSync("/proc/sys/kernel/random/boot_id").trim();
  const { dev } = Deno.statSync(system.path("/dev/pts/0"));
  const mount = dev & 0xff | dev >> 12 & ~0xff;
  return [`/run/getty/136.0.${mount}`, `${`${pid} ${startTime} ${bootId}`.padEnd(79)}\n`];
}

systemTest(
  `a login from release ${RELEASE} is listed and spared by its claim alone`,
  async (system) => {
    const line = system.terminal();
    const login = await system.start(["/bin/login"], { on: line, controlling: false }).login();
    system.write(...firstClaim(system, login));
    const record = {
      type: USER_PROCESS,
      pid: login.pid,
      id: "ts/0",
      line: line.name,
      user: "alice",
    };
    system.write("/run/utmp", formatRecord(record));
    const [{ state, pid, user }] = await statuses(system, line.name);
    assert.deepEqual([state, pid, user], ["login", login.pid, "alice"]);
    serve(system, line);
    await assertSpared(system, line, login);
    assert.deepEqual(system.wtmp().map(({ type }) => type), [DEAD_PROCESS, LOGIN_PROCESS]);

    const program = released();
    if (program === null) return console.log(`No history here, so ${RELEASE} itself was not run`);
    for (const pid of system.pids()) await logOut(system, { pid });
    const old = system.start([program, "--ttys"]);
    const second = await logInOn(system, line);
    const [path, claim] = firstClaim(system, second);
    await until("the claim to pass to login", () => system.read(path) === claim);
    old.kill();
    await old.exit();
    system.getty(["--ttys"]);
    await assertSpared(system, line, second);
  },
);
