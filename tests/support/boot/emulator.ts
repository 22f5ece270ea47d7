// QEMU, with no network device. KVM is not used: inside a virtual machine it can open and hang.

import { isInstalled } from "../../../scripts/programs.ts";
import { Wire } from "./wire.ts";

/** One for each of ttyS0 to ttyS3: QEMU's ISA devices cannot share an interrupt. */
const INTERRUPTS = [4, 3, 5, 7];

/** These have a socket, but no hardware until a test plugs it in. */
const UNPLUGGED = ["ttyS4", "usb0", "usb1"];

const UARTS = ["ttyS0", "ttyS1", "ttyS2", "ttyS3"];

/** Only the arm64 machine has a ttyAMA0. */
const SOCKETS = [...UARTS, "ttyAMA0", ...UNPLUGGED, "cable", "monitor"];

const PC = {
  qemu: "qemu-system-x86_64",
  debianPackage: "qemu-system-x86",
  hardware: [
    ...["-cpu", "qemu64", "-vga", "std"],
    ...INTERRUPTS.flatMap((irq, n) => ["-device", `isa-serial,chardev=ttyS${n},irq=${irq}`]),
  ],
};

/** The Cortex-A76 can have 16 KiB pages. Unlike "max", it has no pointer signing to emulate. */
const ARM64 = {
  qemu: "qemu-system-aarch64",
  debianPackage: "qemu-system-arm",
  hardware: [
    ...["-machine", "virt", "-cpu", "cortex-a76", "-serial", "chardev:ttyAMA0"],
    ...UARTS.flatMap((name) => ["-device", `pci-serial,chardev=${name}`]),
  ],
};

/** With `norandmaps` a program has the same addresses each time, so QEMU translates it only once. */
const KERNEL_OPTIONS = "console=ttyS0,115200 loglevel=1 8250.nr_uarts=5 " +
  "no_timer_check mitigations=off cryptomgr.notests norandmaps";

/** What the guest writes to `disk` outlasts a reboot, and is lost when the emulator stops. */
export async function startEmulator({ kernel, initrd, disk, scratch, arm64 }) {
  const { qemu, debianPackage, hardware } = arm64 ? ARM64 : PC;
  if (!isInstalled(qemu)) throw new Error(`The boot tests need ${qemu} (${debianPackage})`);
  const listeners = SOCKETS.map((name) =>
    Deno.listen({ transport: "unix", path: `${scratch}/${name}` })
  );
  const args = [
    ...["-accel", "tcg", "-m", "1024"],
    ...["-nodefaults", "-nic", "none", "-display", "none"],
    ...["-kernel", kernel, "-initrd", initrd, "-append", KERNEL_OPTIONS],
    ...SOCKETS.flatMap((name) => ["-chardev", `socket,id=${name},path=${scratch}/${name}`]),
    ...hardware,
    ...["-device", "qemu-xhci"],
    ...["-device", "virtio-serial", "-device", "virtserialport,chardev=cable"],
    ...(disk ? ["-drive", `file=${disk},format=raw,if=virtio,snapshot=on`] : []),
    ...["-mon", "chardev=monitor,mode=control"],
  ];
  // setpriv has the emulator die with the test run, however that ends.
  const child = new Deno.Command("setpriv", {
    args: ["--pdeathsig", "KILL", qemu, ...args],
    env: { TMPDIR: scratch },
    stdin: "null",
  }).spawn();
  const stopped = child.status.then(() => listeners.forEach((listener) => listener.close()));
  const wires = Object.fromEntries(
    await Promise.all(SOCKETS.map(async (name, n) => [
      name,
      new Wire(name, await listeners[n].accept()),
    ])),
  );

  /** Runs one command of QEMU's machine protocol. */
  async function command(execute, parameters = {}) {
    await wires.monitor.send(JSON.stringify({ execute, arguments: parameters }));
    const reply = await wires.monitor.expect(/^\{"(return|error)".*\r\n/m);
    if (reply.includes(`{"error"`)) throw new Error(`QEMU refused ${execute}: ${reply}`);
  }

  async function stop() {
    child.kill("SIGKILL");
    for (const wire of Object.values(wires)) wire.resumeReading();
    await Promise.all([stopped, ...Object.values(wires).map((wire) => wire.closed)]);
  }

  await command("qmp_capabilities");
  return { wires, command, stop };
}
