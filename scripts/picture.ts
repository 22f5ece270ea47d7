// deno task picture
//
// Rewrites docs/reports.svg from what --check and --status really print, about lines that are
// pseudo-terminals in the benchmark's sandbox.

import { OURS } from "./bench/contenders.ts";
import { killAndReap, pause, read, spawn } from "./bench/libc.ts";
import { Line } from "./bench/line.ts";
import { isInSandbox, runInSandbox } from "./bench/sandbox.ts";
import { ROOT } from "./files.ts";
import { terminalPicture } from "./picture/terminal_picture.ts";
import { runTask, TaskFailure } from "./task.ts";

const GETTYTAB = `default:np:nc:
console:sp#115200:
lab:sp#115200:share:
office:sp=9600:nx=slwo:
slow:sp#1200:
`;

const TTYS = `
ttyS0        "getty console"                                   vt220  on  secure
ttyS1        "getty --user nobody -n -l /bin/sleep -o 60 slow" vt100  on  secure
ttyUSB[0-1]  "getty lab"                                       vt100  on  secure
ttyUSB[2-3]  "getty slow"                                      vt100  on  secure
`;

const PRESENT = ["ttyS0", "ttyS1", "ttyUSB0", "ttyUSB1", "ttyUSB2", "tty1"];

/** Only the sandbox sees this mount. The picture must not show this machine's consoles. */
const SET_CONSOLE =
  "echo ttyS0 >/run/consoles; mount -nB /run/consoles /sys/class/tty/console/active";

const ENVIRONMENT = ["PATH=/run/bin:/usr/bin:/bin", "TERM=xterm"];

function shell(command: string): number {
  return spawn("/bin/sh", { argv: ["sh", "-c", command], env: ENVIRONMENT });
}

/** The command as it was typed, and what it showed on a terminal. */
function transcript(command: string): string {
  const screen = new Line();
  const end = "\x04";
  shell(`exec >/dev/${screen.name} 2>&1; ${command}; printf '${end}'; sleep 9`);
  let shown = "";
  while (!shown.endsWith(end)) {
    pause(20);
    shown += read(screen.fd);
  }
  return `$ \x1b[1m${command}\x1b[0m\n${shown.slice(0, -1).replaceAll("\r", "")}`;
}

function takePicture(): string {
  Deno.mkdirSync("/run/bin");
  Deno.symlinkSync(OURS.path, "/run/bin/getty");
  Deno.writeTextFileSync("/etc/gettytab", GETTYTAB);
  Deno.writeTextFileSync("/etc/ttys", TTYS);
  const lines = PRESENT.map((name) => {
    const line = new Line();
    Deno.symlinkSync(line.name, `/dev/${name}`);
    return line;
  });

  const pids = [shell(`${SET_CONSOLE}; exec getty --ttys`), shell("exec /sbin/agetty tty1")];
  lines[5].expect("login: ");
  lines[0].expect("login: ");
  pids.push(shell("exec cat /dev/ttyUSB1"));
  // This far end sends everything back, as a modem in command mode does.
  for (let count = 0; count < 200; count++) {
    lines[4].send(read(lines[4].fd));
    pause(10);
  }
  const text = ["getty --check /etc/gettytab", "getty --status --all"].map(transcript).join("\n");
  killAndReap(pids);
  return terminalPicture(text.trimEnd());
}

await runTask(async () => {
  if (isInSandbox()) return Deno.writeTextFileSync(`${ROOT}/docs/reports.svg`, takePicture());
  if (Deno.uid() !== 0) throw new TaskFailure("Run this as root: a getty hangs up its line");
  await runInSandbox(import.meta.filename!);
});
