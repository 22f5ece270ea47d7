// A small arm64 guest whose kernel has 16 KiB pages, as on a Raspberry Pi 5, and a getty for it.

import { compileModule } from "../../../scripts/build/executable.ts";
import { padRuntime } from "../../../scripts/build/pages.ts";
import { chooseTarget } from "../../../scripts/build/targets.ts";
import { madeDirectory } from "../../../scripts/files.ts";
import { run } from "../../../scripts/programs.ts";
import { downloadWithDependencies, privateApt } from "../apt.ts";
import { writeLauncher } from "../current_deno/launcher.ts";
import { appendArchive, cachedImage } from "./image.ts";

/** From Debian 13. It has every driver that the guest needs built in. */
const KERNEL = "linux-image-arm64-16k";

/** From Debian 12, whose `who` and `utmpdump` still read utmp. */
const PACKAGES = ["busybox", "coreutils", "dash", "libgcc-s1", "login", "procps", "util-linux"];

const UNPACK = String.raw`
  dpkg-deb --fsys-tarfile linux-image-*.deb | tar -xO --wildcards '*/vmlinuz-*' >"$1/vmlinux"
  rm linux-image-*.deb
  mkdir -p root/usr/bin root/usr/sbin root/usr/lib
  ln -s usr/bin usr/sbin usr/lib root
  for package in *.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x -C root --keep-directory-symlink
  done
  rm -rf root/usr/share root/usr/lib/*/gconv root/usr/lib/*/perl*
`;

/** Returns a folder holding the kernel and `root.cpio`. */
export function arm64Image() {
  return cachedImage([KERNEL, PACKAGES, UNPACK], async (image, cwd) => {
    const aptFor = (release) => privateApt(`${cwd}/${release}`, { release, architecture: "arm64" });
    const debian13 = await aptFor("trixie");
    const [, kernel] = (await run(["apt-cache", ...debian13, "depends", KERNEL]))
      .match(/Depends: (linux-image-\S+)/);
    await run(["apt-get", ...debian13, "download", kernel], { cwd });
    await downloadWithDependencies(PACKAGES, { options: await aptFor("bookworm"), cwd });
    await run(["sh", "-ec", UNPACK, "unpack", image], { cwd });
    await appendArchive(`${cwd}/root`, `${image}/root.cpio`);
  });
}

/** The path of the Deno for arm64 that has the same version as this one. */
async function arm64Deno() {
  const name = `@deno/linux-arm64-glibc@${Deno.version.deno}`;
  const folder = await cachedImage([name], async (image, cwd) => {
    const archive = (await run(["npm", "pack", "--silent", name], { cwd })).trim();
    await run(["tar", "-xf", archive, "-C", image, "package/deno"], { cwd });
  });
  return `${folder}/package/deno`;
}

/**
 * Writes a launcher into the folder `home` of a guest's `root`, and returns its path there.
 *
 * It goes through `deno compile` as the runtime. Deno ignores the program that this adds, but the
 * kernel must still map it. So the guest also tests the padding that the build gives a runtime.
 */
export async function writeArm64Getty(root, home) {
  const { triple, largestPage } = chooseTarget(["arm64"]);
  const directory = madeDirectory(root + home);
  const [deno, compiler] = [await arm64Deno(), "aarch64-linux-gnu-gcc"];
  const runtime = `${directory}/runtime`;
  await Deno.rename(await writeLauncher(directory, { home, deno, compiler }), runtime);
  await padRuntime(runtime, largestPage);
  const command = [Deno.execPath(), "compile", "--target", triple];
  await compileModule(
    { version: Deno.version.deno, command, env: { DENORT_BIN: runtime } },
    { entry: `${directory}/bundle/main.js`, output: `${directory}/getty` },
  );
  await Deno.remove(runtime);
  return `${home}/getty`;
}
