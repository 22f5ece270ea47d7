// The parts of a gettytab banner that need the machine: a shell, terminfo, libc and uname.

import assert from "node:assert/strict";
import { assertAsksPassword, logIn, serveClass } from "../support/forms.ts";
import { describeProcess } from "../support/proc.ts";
import { isStandIn } from "../support/stand_in_login.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";

async function banner(system, fields, options) {
  const { line } = serveClass(system, fields, options);
  return (await line.expect("login: ")).slice(0, -"login: ".length);
}

systemTest("cl, if, iM and im come in that order", async (system) => {
  system.write("/etc/issue", "%h \\l\n");
  const shown = await banner(system, "im=last:iM=echo %h $((6*7)):if=/etc/issue:cl=\\E[H");
  assert.equal(shown, "\x1b[Htesthost ttyS0\r\n%h 42\r\nlast");
});

systemTest("a failing iM is no obstacle, and leaves no zombie to login", async (system) => {
  const login = await logIn(serveClass(system, "iM=/run/nothing"));
  assertAsksPassword(login);
  assert.equal(Deno.readTextFileSync(`/proc/${login.pid}/task/${login.pid}/children`), "");
});

systemTest("iM inherits nothing of the runtime either", async (system) => {
  serveClass(system, "iM=exec /bin/login");
  const pid = await until("the command", () => system.pids().find(isStandIn));
  const { descriptors, ignoredSignals, blockedSignals } = describeProcess(pid);
  assert.deepEqual([descriptors.length, ignoredSignals, blockedSignals], [3, [], []]);
});

systemTest("the escapes tell what uname does", async (system) => {
  const expected = (await system.succeed(["uname", "-snrvm"])).trim();
  assert.equal(await banner(system, "im=%s %h %r %v %m %t %%"), `${expected} ttyS0 %`);
});

const HOST_EDITS = {
  "he=@@@@####": "test",
  "he=my-": "my-testhost",
  "hn=vax.example.org:he=([\\^.]*)": "vax",
  "hn=rack12-node3:he=[[\\072digit\\072]]+": "12",
  "he=(": "testhost",
};

for (const [fields, expected] of Object.entries(HOST_EDITS)) {
  systemTest(`${fields} makes the host name ${expected}`, async (system) => {
    assert.equal(await banner(system, `im=%h:${fields}`), expected);
  });
}

/** The minute may turn meanwhile, so date is asked both before and after. */
async function assertShowsDate(system, fields, { format, env }) {
  const date = async () => (await system.succeed(["date", `+${format}`], { env })).slice(0, -1);
  const [before, shown] = [await date(), await banner(system, `im=%d:${fields}`, { env })];
  assert.equal(shown, shown === before ? before : await date());
}

systemTest(
  "df is a strftime format, in the local time zone",
  (system) =>
    assertShowsDate(system, "df=%A %j %H.%M %Z", {
      format: "%A %j %H.%M %Z",
      env: { TZ: "NPT-5:45" },
    }),
);

systemTest("%d is a whole date by default", async (system) => {
  assert.match(await banner(system, "im=%d"), /^\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d UTC \d{4}$/);
});

systemTest("Lo chooses the language of the date", async (system) => {
  const list = (count, prefix) =>
    Array.from({ length: count }, (_, i) => `"${prefix}${i}"`).join(";");
  system.write(
    "/run/locale/source",
    `LC_TIME\nabday ${list(7, "d")}\nday ${list(7, "jour")}\nabmon ${list(12, "m")}
    mon ${list(12, "mois")}\nd_t_fmt "%c"\nd_fmt "%F"\nt_fmt "%T"\nam_pm "";""\nEND LC_TIME\n`,
  );
  // localedef fails for the categories that are missing, but writes the one that is there.
  await system.succeed(["sh", "-c", "localedef -c -i /run/locale/source /run/locale/xx || :"]);
  const env = { LOCPATH: "/run/locale" };
  assert.match(await banner(system, "im=%d:df=%A %B:Lo=xx", { env }), /^jour\d mois\d+$/);
}, { needs: ["localedef"] });

systemTest("an unknown Lo gives the date in English", async (system) => {
  assert.match(await banner(system, "im=%d:df=%A:Lo=nowhere"), /^[A-Z][a-z]+day$/);
});

for (const [fields, env] of [["cs:tt=vt100", { TERM: "dumb" }], ["cs", { TERM: "vt100" }]]) {
  systemTest(`${fields} with TERM=${env.TERM} clears a VT100`, async (system) => {
    const shown = await banner(system, fields, { env });
    assert.equal(shown.replaceAll("\0", ""), await system.succeed(["tput", "-Tvt100", "clear"]));
  }, { needs: ["tput"] });
}

systemTest("cs is silent for an unknown terminal", async (system) => {
  assert.equal(await banner(system, "cs:tt=no-such-terminal"), "");
});

systemTest("an issue file that is a FIFO does not hold up the prompt", async (system) => {
  await system.succeed(["mkfifo", "/etc/issue"]);
  assert.equal(await banner(system, "if=/etc/issue"), "");
});

systemTest(
  "software parity marks what getty writes, and is stripped from the name",
  async (system) => {
    const { line, getty } = serveClass(system, "ep");
    await line.expect("lo\xe7i\xee:\xa0");
    line.send("\xe1lice\x8d");
    assertAsksPassword(await getty.login());
  },
);

systemTest("a pattern that libc cannot bear leaves the name unedited", async (system) => {
  assert.equal(await banner(system, String.raw`im=%h:he=(|)(\\1\\1)*`), "testhost");
  await system.log.expect(/back-reference/);
  assert.equal(system.log.matching(/pattern/).length, 1);
});
