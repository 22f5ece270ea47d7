// A real sysvinit or BusyBox init as process 1 of a private namespace. It starts far sooner than a
// guest. ttyS0 to ttyS2 are pseudo-terminals.

import assert from "node:assert/strict";
import { run } from "../../../scripts/programs.ts";
import { privateApt } from "../apt.ts";
import { GETTY } from "../system.ts";
import { until } from "../until.ts";
import { cachedImage } from "./image.ts";
import { unpackedInits } from "./inits.ts";

export const INSTALLED = "/run/libexec/getty";

const LIBRARIES = "/usr/lib/x86_64-linux-gnu";

/** Debian 13's sysvinit 3.14, and the glibc that it needs. */
function unpackedSysvinit() {
  return cachedImage(["trixie", "sysvinit-core libc6"], async (image, cwd) => {
    const options = await privateApt(cwd, { release: "trixie" });
    await run(["apt-get", ...options, "download", "sysvinit-core", "libc6"], { cwd });
    await run(["sh", "-ec", 'for deb in *.deb; do dpkg-deb -x "$deb" "$0"; done', image], { cwd });
  });
}

export class InitNamespace {
  /** `name` is "sysvinit", "sysvinit 3.14" or "busybox". */
  static async start(system, { name, inittab }) {
    const lines = Object.fromEntries(
      ["ttyS0", "ttyS1", "ttyS2"].map((name) => [name, system.terminal(name)]),
    );
    const isNew = name === "sysvinit 3.14";
    const folder = await (isNew ? unpackedSysvinit() : unpackedInits());
    system.write("/etc/inittab", inittab);
    system.write(INSTALLED, "");
    system.link(
      "/run/sbin/init",
      `${folder}/usr/${name === "busybox" ? "bin/busybox" : "sbin/init"}`,
    );
    await system.succeed(["mount", "--bind", GETTY, INSTALLED]);
    if (isNew) {
      const layers = `lowerdir=${folder}${LIBRARIES}:${LIBRARIES}`;
      await system.succeed(["mount", "-n", "-t", "overlay", "-o", layers, "glibc", LIBRARIES]);
    }
    const unshare = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"];
    const { pid } = system.start([...unshare, "/run/sbin/init"]);
    const init = await until("init to start", () => {
      const child = Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).trim();
      return child && Deno.readTextFileSync(`/proc/${child}/comm`) === "init\n" && child;
    });
    return Object.assign(new InitNamespace(), { system, lines, inittab, init });
  }

  run(...argv) {
    const enter = ["nsenter", `--target=${this.init}`, "--mount", "--pid"];
    return this.system.start([...enter, ...argv], { env: { PATH: "/usr/bin:/bin", HOME: "/" } })
      .result();
  }

  async getty(...words) {
    const { status, stdout, stderr } = await this.run(INSTALLED, ...words);
    assert.deepEqual([status, stderr], [0, ""], stdout);
    return stdout;
  }

  /** False if the command made fewer such calls, and so ran to its end. */
  async kill(words, { call, count }) {
    const inject = `--inject=${call}:signal=KILL:when=${count}`;
    const { status, stderr } = await this.run("strace", "-o/dev/null", inject, INSTALLED, ...words);
    assert.ok([0, "SIGKILL"].includes(status), stderr);
    return status !== 0;
  }

  /** Waits until this program is the only one, apart from shells, that names the line. */
  awaitServer(program, line = "ttyS1") {
    return until(`${program} alone on ${line}`, async () => {
      const { stdout } = await this.run("ps", "-e", "-o", "args=");
      return stdout.match(RegExp(`^(?!/bin/sh )\\S+(?=.* ${line})`, "gm"))?.join() === program;
    });
  }

  async assertRestored() {
    assert.equal(this.system.read("/etc/inittab"), this.inittab);
    assert.equal(
      (await this.run("find", "/etc", "/run", "-name", "*draft", "-o", "-name", "*pending")).stdout,
      "",
    );
    await this.awaitServer("/sbin/agetty");
  }
}
