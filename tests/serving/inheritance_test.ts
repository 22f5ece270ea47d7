// What login is handed.

import assert from "node:assert/strict";
import { corpusPath } from "../support/corpus.ts";
import { assertAsksPassword, formTest, logIn, serveClass } from "../support/forms.ts";
import { systemTest } from "../support/system.ts";

const O_RDWR = 0o2;
const ACCESS_AND_NONBLOCK = 0o4003;

formTest("login has three blocking descriptors, all on the line", async ({ line, start }) => {
  const getty = start({ through: ["sh", "-c", 'exec "$@" 7</etc/passwd', "sh"] });
  const { descriptors } = await logIn({ line, getty });
  assert.deepEqual(
    descriptors.map(({ fd, path, flags }) => [fd, path, flags & ACCESS_AND_NONBLOCK]),
    [0, 1, 2].map((fd) => [fd, line.path, O_RDWR]),
  );
});

systemTest("an inherited line is blocking again for login", async (system) => {
  const line = system.terminal();
  const { descriptors } = await logIn({ line, getty: system.getty(["-", "9600"], { on: line }) });
  assert.deepEqual(descriptors.map(({ flags }) => flags & ACCESS_AND_NONBLOCK), [2, 2, 2]);
});

formTest("login has no ignored or blocked signal", async ({ line, start }) => {
  const getty = start({ through: ["env", "--ignore-signal", "--block-signal"] });
  const { ignoredSignals, blockedSignals } = await logIn({ line, getty });
  assert.deepEqual({ ignoredSignals, blockedSignals }, { ignoredSignals: [], blockedSignals: [] });
});

for (const [limits, expected] of [["1024:4096", 1024], ["256:256", 256]]) {
  formTest(`with file limits of ${limits}, login's is ${expected}`, async ({ line, start }) => {
    const getty = start({ through: ["prlimit", `--nofile=${limits}`] });
    assert.equal((await logIn({ line, getty })).fileLimit, expected);
  }, { forms: ["BSD"] });
}

formTest("the environment passes whole, and only TERM is added", async ({ line, start }) => {
  const env = { LANG: "C", EMPTY: "", ODD: "a=b c" };
  const { TERM: _, ...others } = (await logIn({ line, getty: start({ env }) })).env;
  assert.deepEqual(others, env);
});

systemTest("an environment that is not UTF-8 passes byte for byte", async (system) => {
  const line = system.terminal("ttyS0");
  const through = [
    "sh",
    "-c",
    String.raw`exec env -i "A=$(printf '\351\200')" "$3" "$4" "$5"`,
    "sh",
  ];
  const getty = system.getty(["3wire", "ttyS0"], { through });
  assert.equal((await logIn({ line, getty })).env.A, "\xe9\x80");
});

systemTest("tt and ev replace what was inherited", async (system) => {
  const env = { TERM: "linux", A: "old" };
  const { environment } = await logIn(
    serveClass(system, "tt=vt220:ev=A=new,B=\\351,junk", { env }),
  );
  assert.deepEqual(environment.toSorted(), ["A=new", "B=\xe9", "TERM=vt220"]);
});

formTest("directory, priority and umask are init's", async ({ system, line, start }) => {
  const through = ["nice", "-n", "3", "sh", "-c", 'cd /etc; umask 027; exec "$@"', "sh"];
  const plain = await system.start(["/bin/login"], { through }).login();
  const { cwd, niceness, umask } = await logIn({ line, getty: start({ through }) });
  assert.deepEqual([cwd, niceness, umask], ["/etc", plain.niceness, 0o027]);
});

formTest("--chroot, --chdir and --nice apply to login", async ({ system, line, start }) => {
  system.installStandIn("/run/jail/bin/login");
  const plain = await system.start(["/bin/login"]).login();
  const getty = start({ args: ["--chroot", "/run/jail", "--chdir", "/bin", "--nice", "2"] });
  const { root, cwd, niceness } = await logIn({ line, getty });
  assert.deepEqual([root, cwd], ["/run/jail", "/run/jail/bin"]);
  assert.equal(niceness, Math.min(19, plain.niceness + 2));
});

formTest("nothing of getty stays behind", async ({ system, line, start }) => {
  const { pid } = await logIn({ line, getty: start() });
  assert.deepEqual(system.pids(), [pid]);
});

formTest("--login-program runs in place of login", async ({ system, line, start }) => {
  system.installStandIn("/run/other");
  const login = await logIn({ line, getty: start({ args: ["--login-program", "/run/other"] }) });
  assert.equal(login.program, "/run/other");
  assertAsksPassword(login);
});

systemTest("lo runs under the name login", async (system) => {
  system.installStandIn("/run/other");
  const { program, argv } = await logIn(serveClass(system, "lo=/run/other"));
  assert.deepEqual([program, ...argv], ["/run/other", "login", "-p", "--", "alice"]);
});

for (const [fields, argv] of [["al=alice", ["-p", "-f", "--", "alice"]], ["nn", ["-p"]]]) {
  systemTest(`${fields} starts login without a prompt`, async (system) => {
    const { line, getty } = serveClass(system, `im=hello:${fields}`);
    assert.deepEqual((await getty.login()).argv, ["login", ...argv]);
    assert.equal(line.output, "hello");
  });
}

systemTest("FreeBSD's own table leads to login", async (system) => {
  await system.succeed(["cp", corpusPath("gettytab/freebsd-12.1"), "/etc/gettytab"]);
  const line = system.terminal("ttyS1");
  assertAsksPassword(await logIn({ line, getty: system.getty(["3wire.115200", "ttyS1"]) }));
  assert.match(line.output, /Linux\/\w+ \(testhost\) \(ttyS1\)/);
  assert.equal(line.modes().ospeed, 115200);
}, { corpus: true });
