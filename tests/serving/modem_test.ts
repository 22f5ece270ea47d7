import assert from "node:assert/strict";
import { Control } from "../../lib/termios/flags.ts";
import { statuses } from "../many/rig.ts";
import { assertAsksPassword, assertRests, logIn, serveClass } from "../support/forms.ts";
import { hibernation, SOON } from "../support/hibernation.ts";
import { systemTest } from "../support/system.ts";
import { sleep, until } from "../support/until.ts";

const DIAL_IN = String.raw`nc@:hw:sp#57600:de#1:ic="" ATZ\r OK AT&D2\r OK:ac=RING ATA\r CONNECT`;

/** Plays a Hayes modem until it connects. Returns the commands that it gets, as they come. */
function attachModem(line, { echoes = false, answers = {} } = {}) {
  const commands = [];
  let command = "";
  line.onOutput = (bytes) => {
    if (echoes) line.send(bytes);
    command += bytes;
    if (!command.endsWith("\r")) return;
    commands.push(command.slice(0, -1));
    command = "";
    const answer = { ATA: "CONNECT 33600/V42BIS", ...answers }[commands.at(-1)] ?? "OK";
    if (answer !== "") line.send(`\r\n${answer}\r\n`);
    if (answer.startsWith("CONNECT")) line.onOutput = null;
  };
  return commands;
}

/** Rings as a caller would: again and again, until the modem is told to answer. */
async function ring(line, commands) {
  await until("the modem to be set up", () => commands.includes("AT&D2"));
  await until("the call to be answered", async () => {
    await sleep(400);
    return commands.includes("ATA") || line.send("\r\nRING\r\n");
  });
}

for (const echoes of [false, true]) {
  systemTest(
    `a call is answered by a modem that ${echoes ? "echoes" : "is quiet"}`,
    async (system) => {
      const { line, getty } = serveClass(system, DIAL_IN);
      const commands = attachModem(line, { echoes });
      await until("the first command", () => commands.length > 0);
      assert.ok(line.modes().cflag & Control.CLOCAL, "A modem has no carrier while it chats");
      await ring(line, commands);
      assertAsksPassword(await logIn({ line, getty }));
      assert.deepEqual(commands, ["ATZ", "AT&D2", "ATA"]);
      assert.equal(line.unreadInput(), "");
      const { cflag, ospeed } = line.modes();
      const { CLOCAL, CRTSCTS, HUPCL } = Control;
      assert.deepEqual([ospeed, cflag & (CLOCAL | CRTSCTS | HUPCL)], [57600, CRTSCTS | HUPCL]);
    },
  );
}

systemTest("nothing is sent, and nothing spent, until the phone rings", async (system) => {
  const { line, getty } = serveClass(system, DIAL_IN);
  attachModem(line);
  await line.expect("AT&D2\r");
  await assertRests(getty);
  assert.equal(line.rest, "");
});

const FAILURES = {
  "is silent": [{ ATZ: "" }, /"OK"/],
  "answers ERROR": [{ "AT&D2": "ERROR" }, /"OK".*ERROR/],
  "loses the caller": [{ ATA: "NO CARRIER" }, /"CONNECT".*NO CARRIER/],
};

for (const [fault, [answers, message]] of Object.entries(FAILURES)) {
  systemTest(`if the modem ${fault}, the log says what was awaited`, async (system) => {
    const { line } = serveClass(system, `ct#1:${DIAL_IN}`);
    const commands = attachModem(line, { answers });
    if ("ATA" in answers) await ring(line, commands);
    assert.match((await system.log.expect(message)).text, /ttyS0/);
    assert.doesNotMatch(line.output, /login/);
  });
}

systemTest("rt recycles a line that nobody calls", async (system) => {
  const { line, getty } = serveClass(system, `rt#1:${DIAL_IN}`);
  const commands = attachModem(line);
  assert.equal(await getty.exit(), 0);
  assert.deepEqual(commands, ["ATZ", "AT&D2"]);
});

systemTest("dc logs the chat for debugging", async (system) => {
  const served = serveClass(system, String.raw`dc#6:ic="" ATZ\r OK`);
  attachModem(served.line);
  await served.line.expect("login: ");
  for (const text of [/ATZ\^M/, /OK/]) assert.equal((await system.log.expect(text)).level, 7);
});

systemTest("chat strings go out byte for byte, without software parity", async (system) => {
  const { line } = serveClass(system, String.raw`ep:ic="" C\s\xff\0\n OK`);
  assert.equal(await line.expect("\n"), "C \xff\0\n");
});

systemTest("after a failed call the same getty answers the next", async (system) => {
  const served = serveClass(system, `ct#60:${DIAL_IN}`);
  const answers = { ATA: "NO CARRIER" };
  const commands = attachModem(served.line, { answers });
  await ring(served.line, commands);
  await system.log.expect(/resetting the modem/);
  await until("the reset", () => commands.length === 5);
  assert.deepEqual(commands.splice(0, 3), ["ATZ", "AT&D2", "ATA"]);
  delete answers.ATA;
  await ring(served.line, commands);
  assertAsksPassword(await logIn(served));
});

systemTest("calls are screened, and login hears who called", async (system) => {
  system.write("/etc/callers", "555, !all\r\n");
  system.write("/etc/nologin.ttyS0", "");
  const served = serveClass(system, `callers=/etc/callers:two-stop-bits:${DIAL_IN}`);
  const commands = attachModem(served.line);
  await served.line.expect("AT&D2\r");
  const callUntil = (number, logged) =>
    until(`the log to say ${logged}`, async () => {
      await sleep(400);
      if (commands.includes("ATA") || system.log.matching(logged).length > 0) return true;
      served.line.send(`\r\nRING\r\n\r\nNMBR = ${number}\r\nNAME = SPRING CO\r\n`);
    });
  await callUntil("5551234", /Not answering.*nologin.ttyS0/);
  served.line.send("NMBR = 666\r\n");
  system.remove("/etc/nologin.ttyS0");
  await callUntil("666", /Not answering a call from "666".*"!all"/);
  assert.ok(!commands.includes("ATA"));
  served.line.send("NMBR = 5551234\r\nNAME = SPRING CO\r\n");
  await callUntil("5551234", /Answered/);
  const { environment } = await logIn(served);
  for (const item of ["CALLER_ID=5551234", "CALLER_NAME=SPRING CO", "CONNECT=33600/V42BIS"]) {
    assert.ok(environment.includes(item), item);
  }
  assert.ok(served.line.modes().cflag & Control.CSTOPB);
});

systemTest("--try rehearses a call, and skips the rest of the CONNECT line", async (system) => {
  system.write("/etc/gettytab", String.raw`line:np:rings#2:ac=RING ATA\r CONNECT:` + "\n");
  const input = "RING\r\nNMBR = 555\r\nRING\r\nCONNECT 9600/ARQ\r\nalice\r";
  const { stdout } = await system.getty(["--try", "line"], { input }).result();
  assert.equal(stdout.split("login: ").length, 2, stdout);
  assert.match(stdout, /login -p -- alice[^]*CALLER_ID=555[^]*CONNECT=9600\/ARQ/);
});

for (
  const [how, fields, settle] of [
    ["a resident getty", "stay-resident", () => {}],
    ["a hibernating getty", "", ({ getty }) => hibernation(getty)],
    ["a getty that counts rings", "rings#9", ({ line }) => (line.send("\r\nRING\r\n"), sleep(600))],
  ]
) {
  systemTest(`SIGUSR1 has ${how} answer now`, async (system) => {
    const served = serveClass(system, String.raw`${fields}:ac=RING ATA\r CONNECT`, { env: SOON });
    await system.log.expect(/Serving/);
    await settle(served);
    served.getty.kill("SIGUSR1");
    await served.line.expect("ATA\r");
    served.line.send("\r\nCONNECT 9600\r\n");
    await served.line.expect("login: ");
    await sleep(300);
    served.getty.kill("SIGUSR1");
    served.line.send("alice\r");
    const login = await served.getty.login();
    assertAsksPassword(login);
    assert.deepEqual([login.ignoredSignals, login.blockedSignals, served.line.rest], [
      [],
      [],
      "alice\r\n",
    ]);
  });
}

systemTest("the built-in class recovers a modem that missed its reset", async (system) => {
  const line = system.terminal("ttyS0");
  const getty = system.getty(["modem", "ttyS0"]);
  await line.expect("ATZ\r+++ATH\rATZ\r");
  line.send("\r\nOK\r\n");
  await line.expect("S0=0\r");
  line.send("\r\nOK\r\n");
  await until("listening", async () => (await statuses(system))[0].reason === null);
  line.send("\r\nRING\r\n");
  await line.expect("ATA\r");
  line.send("\r\nCONNECT 33600\r\n");
  await line.expect("login: ");
  line.send("\r\nNO CARRIER\r\n");
  assert.equal(await getty.exit(), 0);
});

systemTest("Windows' CLIENT is answered, and PPP starts", async (system) => {
  system.installStandIn("/run/ppp");
  const { line, getty } = serveClass(system, "pp=/run/ppp:direct-cable");
  await line.expect("login: ");
  line.send("CLIENT");
  await line.expect("CLIENTSERVER");
  assert.equal((await getty.login()).program, "/run/ppp");
  await system.log.expect(/Starting \/run\/ppp for a call/);
});
