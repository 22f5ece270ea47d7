// Debian's needrestart, unpacked but never installed, since it would hook itself into apt. It only
// lists, and it sees no process but those of its own pid namespace.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { ROOT } from "../../scripts/files.ts";
import { run } from "../../scripts/programs.ts";
import { cachedImage } from "../support/boot/image.ts";
import { hibernation, isHibernating, SOON } from "../support/hibernation.ts";
import { TOOL_PATH } from "../support/namespace.ts";
import { GETTY, systemTest } from "../support/system.ts";

const PACKAGES = [
  "needrestart libintl-perl libmodule-find-perl libproc-processtable-perl",
  "libsort-naturally-perl libterm-readkey-perl",
].join(" ").split(" ");

/** Perl's compiled modules fit only the version of Perl that they were built for. */
async function unpackedNeedrestart() {
  const perl = await run(["perl", "-e", "print $^V"]);
  return await cachedImage([PACKAGES, perl], async (image, cwd) => {
    await run(["apt-get", "download", ...PACKAGES], { cwd });
    const unpack = `for package in *.deb; do dpkg-deb --extract "$package" "$0"; done`;
    await run(["sh", "-ec", unpack, image], { cwd });
  });
}

/** Starts a getty as the only process of a new pid namespace, and returns its pid outside. */
async function startAlone(system, program, env) {
  const line = system.terminal("ttyS0");
  const through = ["unshare", "--pid", "--kill-child", "--mount-proc", "setsid"];
  const { pid } = system.start([program, "--nohostname", "ttyS0", "9600"], { env, through });
  await line.expect("login: ");
  return Number(Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`));
}

/**
 * Returns a function that gives needrestart's report on the namespace of a pid. Call this before
 * getty starts, since a new folder in /etc may wake it.
 */
async function setUpNeedrestart(system) {
  const root = await unpackedNeedrestart();
  cpSync(`${root}/etc/needrestart`, system.path("/etc/needrestart"), { recursive: true });
  // These scripts may exit without reading their input, and needrestart then dies of SIGPIPE.
  system.remove("/etc/needrestart/notify.d");
  const inRoot = `print join ":", map { "${root}$_" } @INC`;
  const env = { PATH: TOOL_PATH, PERL5LIB: await run(["perl", "-e", inRoot]) };
  const list = [`${root}/usr/sbin/needrestart`, "-l", "-r", "l"];
  return (pid) =>
    system.succeed(["nsenter", `--target=${pid}`, "--pid", "--mount", ...list], { env });
}

function addException(system) {
  const text = Deno.readTextFileSync(`${ROOT}/scripts/package/examples/needrestart.conf`);
  system.write("/etc/needrestart/conf.d/getty.conf", text);
}

const OPTIONS = { privileged: true, needs: ["apt-get", "perl"] };

systemTest("needrestart lists a hibernating getty only without the exception", async (system) => {
  const report = await setUpNeedrestart(system);
  const pid = await startAlone(system, GETTY, SOON);
  await hibernation({ pid, status: null });
  assert.match(await report(pid), /running outdated binaries:\n.*\[1\]/);
  addException(system);
  assert.match(await report(pid), /No user sessions are running outdated binaries/);
  assert.ok(isHibernating({ pid }));
}, OPTIONS);

systemTest("needrestart still lists a resident getty whose file is gone", async (system) => {
  const report = await setUpNeedrestart(system);
  Deno.copyFileSync(GETTY, system.path("/run/rig/getty"));
  const pid = await startAlone(system, "/run/rig/getty", { GETTY_HIBERNATE_MS: "9999999" });
  addException(system);
  assert.match(await report(pid), /No user sessions are running outdated binaries/);
  system.remove("/run/rig/getty");
  assert.match(await report(pid), /running outdated binaries:\n.*getty\[1\]/);
}, OPTIONS);
