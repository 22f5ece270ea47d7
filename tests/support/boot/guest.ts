// A booted machine with getty in it. ttyS0 is the kernel's console, ttyS1 and ttyS2 are free, and
// ttyS3 has the root shell through which a test looks around.

import { dirname } from "node:path";
import { toArray } from "../../../lib/text/bytes.ts";
import { filesUnder, madeDirectory, ROOT, withScratch } from "../../../scripts/files.ts";
import { arm64Image } from "./arm64.ts";
import { Cable } from "./cable.ts";
import { debian13Files, debian13Image } from "./debian_13.ts";
import { startEmulator } from "./emulator.ts";
import { appendArchive, smallImage } from "./image.ts";
import { eventually } from "./patience.ts";
import { Screen } from "./screen.ts";
import { systemFiles } from "./system.ts";

export const GETTY = "/usr/local/libexec/getty";

/**
 * Boots a guest, lends it to `use`, and switches it off.
 *
 * `init` is "busybox", "sysvinit" or "systemd" for a small guest that runs from memory, or
 * "debian-13" for a whole system on a disk. `files` gives the bytes at each path, and `copies` the
 * file of this machine to put there. `setup` is shell text that runs once, just before init.
 * With `vga` the virtual consoles are drawn on a display, and the boot takes some seconds longer.
 * With `arm64` it is a small arm64 guest under BusyBox init, which also has a ttyAMA0.
 */
export function withGuest(machine, use) {
  return withScratch(undefined, async (scratch) => {
    const hasDisk = machine.init === "debian-13";
    const image = await (hasDisk ? debian13Image() : machine.arm64 ? arm64Image() : smallImage());
    const initrd = `${scratch}/initrd`;
    await Deno.copyFile(`${image}/root.cpio`, initrd);
    if (hasDisk) layOut(`${scratch}/root/overlay`, machine, debian13Files);
    else layOut(`${scratch}/root`, machine, systemFiles);
    await appendArchive(`${scratch}/root`, initrd);
    // Only the compressed kernel has the code that sets up a VGA.
    const kernel = `${image}/${machine.vga ? "vmlinuz" : "vmlinux"}`;
    const disk = hasDisk ? `${image}/disk` : null;
    const emulator = await startEmulator({ kernel, initrd, disk, scratch, arm64: machine.arm64 });
    try {
      await awaitBoot(emulator);
      await use(new Guest(emulator));
    } finally {
      await emulator.stop();
    }
  });
}

function awaitBoot({ wires }) {
  return wires.ttyS3.expect("ready\n").catch((cause) => {
    throw new Error(`The guest did not boot:\n${wires.ttyS0.unread}`, { cause });
  });
}

/** The `copies` that put all of a folder at the guest's root. */
export function contentsOf(folder) {
  return Object.fromEntries(filesUnder(folder).map((file) => [`/${file}`, `${folder}/${file}`]));
}

function layOut(root, machine, ownFiles) {
  const { init, files = {}, copies = { [GETTY]: `${ROOT}/dist/getty` }, setup = "" } = machine;
  const place = (path) => (madeDirectory(dirname(root + path)), root + path);
  for (const [path, bytes] of Object.entries({ ...ownFiles({ init, setup }), ...files })) {
    const mode = bytes.startsWith("#!") ? 0o755 : 0o644;
    Deno.writeFileSync(place(path), toArray(bytes), { mode });
  }
  for (const [path, source] of Object.entries(copies)) Deno.copyFileSync(source, place(path));
}

class Guest {
  #emulator;

  constructor(emulator) {
    this.#emulator = emulator;
  }

  serial(name) {
    return this.#emulator.wires[name];
  }

  screen(number) {
    return new Screen(this, number);
  }

  emulate(command, parameters) {
    return this.#emulator.command(command, parameters);
  }

  /** Plugs in the USB cable whose near end is "ttyACM0", "ttyUSB0" or "ttyGS0". One at a time. */
  cable(name) {
    return Cable.plugIn(this, name);
  }

  /**
   * Plugs in an FTDI adapter, and returns its far end, "usb0" or "usb1". The guest picks the
   * device's name. Debian 13 loads the driver itself; a small guest needs `modprobe` for
   * xhci-pci and ftdi_sio.
   */
  async plugAdapter(id, serialNumber = id) {
    await this.emulate("device_add", {
      driver: "usb-serial",
      id,
      chardev: id,
      serial: serialNumber,
    });
    return this.serial(id);
  }

  unplugAdapter(id) {
    return this.emulate("device_del", { id });
  }

  /** Has Debian 13 shut down and start again from its disk. What was unread on a line is lost. */
  async reboot() {
    const { wires } = this.#emulator;
    await wires.ttyS3.send("systemctl reboot\n");
    await wires.monitor.expect(`"event": "RESET"`);
    for (const wire of Object.values(wires)) wire.unread = "";
    await awaitBoot(this.#emulator);
  }

  sendBreak(line) {
    return this.emulate("chardev-send-break", { id: line.name });
  }

  async #attempt(command) {
    const shell = this.serial("ttyS3");
    await shell.send(`(${command}\n) </dev/null 2>&1; echo "<status $?>"\n`);
    const reply = await shell.expect(/<status \d+>\n/);
    const [, output, status] = reply.match(/^(.*)<status (\d+)>\n$/s);
    return { output, ok: status === "0" };
  }

  /** Runs shell text as root, and returns what it prints. It must succeed. */
  async run(command) {
    const { output, ok } = await this.#attempt(command);
    if (!ok) throw new Error(`"${command}" failed in the guest:\n${output}`);
    return output;
  }

  /** Starts a command in a session of its own. Disposing of the result kills it. */
  async start(command) {
    const pid = Number(await this.run(`>/dev/null 2>&1 setsid ${command} & echo $!`));
    const ended = () => this.until(`test -e /proc/${pid} || echo gone`, /gone/);
    const kill = () => this.run(`kill -KILL ${pid} || :`).then(ended);
    return { pid, ended, kill, [Symbol.asyncDispose]: kill };
  }

  /** Repeats a command until what it prints matches, and returns the match. */
  async until(command, pattern) {
    let output;
    return await eventually(
      () => `${pattern} from "${command}":\n${output}`,
      async () => pattern.exec(output = (await this.#attempt(command)).output),
    );
  }

  logged(pattern) {
    return this.until("cat /var/log/messages", pattern);
  }

  /** The line's speed and stty's words for its modes, such as "cs7" and "-parodd". */
  async modes(line) {
    const text = await this.run(`stty -a -F /dev/${line.name}`);
    return { speed: Number(text.match(/speed (\d+)/)[1]), words: text.split(/[\s;]+/) };
  }

  /** The records of "/run/utmp" or "/var/log/wtmp", as util-linux reads them. */
  async records(file) {
    const types = { 5: "init", 6: "getty", 7: "user", 8: "dead" };
    const rows = (await this.run(`utmpdump ${file}`)).match(/^\[.*/gm) ?? [];
    return rows.map((row) => {
      const [type, pid, id, user, line] = [...row.matchAll(/\[(.*?) *\]/g)].map((cell) => cell[1]);
      return { type: types[type], pid: Number(pid), id, user, line };
    });
  }
}
