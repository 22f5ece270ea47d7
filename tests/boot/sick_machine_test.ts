// While the machine is sick no getty can start. Once it is well, every line must work unaided.
//
// The shortage is a limit on the gettys' slice, so the root shell and the journal work meanwhile.
// A guest that is short of memory as a whole can spend minutes reading its code back from the disk.

import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { awaitHibernation, HIBERNATE_MS } from "../support/boot/hibernation.ts";
import { eventually } from "../support/boot/patience.ts";
import { bootTest, logIn } from "../support/boot/scenes.ts";
import { sleep } from "../support/until.ts";

const SLICE = String.raw`system-serial\x2dgetty.slice`;

/** One more than systemd allows by default. */
const FAILED_STARTS = 6;

/** These wake a getty that hibernates, and end one that is resident, so that both have to start. */
const KEYS = "x\x15\x04";

/** systemd's escape sequences, the prompt, and the echo of `KEYS` by getty or by the kernel. */
// deno-lint-ignore no-control-regex
const EXPECTED = /\x1b(\[[!?\d;]*[a-zA-Z]|\]\d+(\x07|\x1b\\)|[c78])|guest login:|x|\^[UD]|[\s\b]/g;

const files = {
  "/etc/issue": "",
  "/etc/systemd/system/serial-getty@.service.d/idle.conf":
    `[Service]\nEnvironment=GETTY_HIBERNATE_MS=${HIBERNATE_MS}\n`,
};

const linesOf = (guest) => [guest.serial("ttyS0"), guest.serial("ttyS1")];

function setLimit(guest, setting) {
  return guest.run(`systemctl set-property --runtime '${SLICE}' ${setting}`);
}

/** Presses keys on each line until all have had `FAILED_STARTS`. Returns the log. */
function typeUntilDead(guest, lines) {
  let log;
  const restarts = ({ name }) => log.split(`@${name}.service: Scheduled restart`).length - 1;
  return eventually(() => `${FAILED_STARTS} failed starts on each line:\n${log}`, async () => {
    for (const line of lines) await line.send(KEYS);
    // Ctrl-D counts only after half a second of silence.
    await sleep(1000);
    log = await guest.run("cat /var/log/messages");
    // The last restart may yet succeed.
    return lines.every((line) => restarts(line) > FAILED_STARTS) && log;
  });
}

/** `death` is what the log must say of a start that failed. */
async function assertRecovers(guest, { limit, value, death }) {
  const lines = linesOf(guest);
  await awaitHibernation(guest, lines[1]);
  for (const line of lines) line.unread = "";
  await guest.run(": >/var/log/messages");

  await setLimit(guest, `${limit}=${value}`);
  assert.match(await typeUntilDead(guest, lines), death);
  const shown = lines.map((line) => line.unread);
  for (const line of lines) line.unread = "";
  await setLimit(guest, `${limit}=infinity`);

  await Promise.all(lines.map(async (line, index) => {
    const text = shown[index] + await line.expect("login: ");
    assert.equal(text.replace(EXPECTED, ""), "", `${line.name} got ${JSON.stringify(text)}`);
    // The shell prompts on descriptor 2, so this also shows that login got the line there.
    await logIn(line);
    await line.send("exit\r");
    await line.expect("login: ");
  }));
}

bootTest("the lines outlive a sick machine", { init: "debian-13", files }, {
  async "--enable switches the kernel's console, and a line that hibernates"(guest) {
    await guest.run(`${GETTY} --enable ttyS0`);
    await guest.run(`${GETTY} --enable ttyS1 --hibernate -L 115200`);
    await awaitHibernation(guest, guest.serial("ttyS1"));
    await guest.until(`${GETTY} --status ttyS0`, /stays resident, because .*kernel console/);
    assert.equal(await guest.run("readlink /proc/$(pgrep -x -t ttyS0 getty)/exe"), `${GETTY}\n`);
  },

  async "the console still prompts when there are no process slots"(guest) {
    const line = guest.serial("ttyS0");
    await setLimit(guest, "TasksMax=1");
    line.unread = "";
    await line.send("\r");
    await line.expect("login: ");
  },

  // The getty that wakes can get no thread, and after that systemd cannot start one at all.
  "both log a user in after a lack of process slots": (guest) =>
    assertRecovers(guest, { limit: "TasksMax", value: 1, death: /panicked|Fatal error/ }),

  // This is enough for systemd to start a program, and too little for the runtime.
  "both log a user in after a lack of memory": (guest) =>
    assertRecovers(guest, { limit: "MemoryMax", value: "5M", death: /killed by the OOM killer/ }),
});
