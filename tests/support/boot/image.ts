// The small guest's kernel and root file system: Debian's packages, unpacked but never installed.

import {
  cacheDirectory,
  exclusively,
  exists,
  madeDirectory,
  replace,
  sha256,
  withScratch,
} from "../../../scripts/files.ts";
import { run } from "../../../scripts/programs.ts";
import { addKernel, KERNEL_RECIPE } from "./kernel.ts";

/** Perl is there for its `ioctl`. */
const WITH_DEPENDENCIES = "busybox coreutils dash libgcc-s1 login perl-base ppp procps systemd"
  .split(" ");

/** These would bring boot scripts and disk tools. What we run from them needs nothing more. */
const ALONE = ["ncurses-base", "sysvinit-core", "util-linux"];

const UNPACK = String.raw`
  mkdir -p root/usr/bin root/usr/sbin root/usr/lib root/usr/lib64
  ln -s usr/bin usr/sbin usr/lib usr/lib64 root
  for package in *.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x -C root --keep-directory-symlink
  done
  cd root
  rm -rf usr/share/doc usr/share/info usr/share/locale usr/share/man usr/lib/*/gconv usr/lib/*/perl*
  rm -rf usr/lib/systemd/system/*.wants usr/lib/systemd/system-generators
`;

/** Returns a folder holding the kernel and `root.cpio`. */
export function smallImage() {
  return cachedImage([WITH_DEPENDENCIES, ALONE, UNPACK], async (image, cwd) => {
    await run(["apt-get", "download", ...ALONE, ...await closure(WITH_DEPENDENCIES)], { cwd });
    await run(["sh", "-ec", UNPACK], { cwd });
    await addKernel(image, { root: `${cwd}/root`, cwd });
    await appendArchive(`${cwd}/root`, `${image}/root.cpio`);
  });
}

/** Has `make(image, scratch)` fill a folder, once for each recipe, and keeps it in the cache. */
export async function cachedImage(recipe, make) {
  const hash = await sha256(new TextEncoder().encode(JSON.stringify([recipe, KERNEL_RECIPE])));
  const home = cacheDirectory(`boot/${hash.slice(0, 12)}`);
  const image = `${home}/image`;
  const write = (draft) => withScratch(madeDirectory(draft), (scratch) => make(draft, scratch));
  await exclusively(home, async () => exists(image) || await replace(image, write));
  return image;
}

/** The libraries that these packages need, and that the small guest lacks. */
export async function missingLibraries(packages) {
  const needs = await run(["apt-cache", "depends", ...packages]);
  const libraries = [...needs.matchAll(/ Depends: (lib\S+)/g)].map(([, name]) => name);
  const present = await closure(WITH_DEPENDENCIES);
  const wanted = await closure([...WITH_DEPENDENCIES, ...libraries]);
  return wanted.filter((name) => !present.includes(name));
}

/** What apt would install on a machine that had nothing. */
async function closure(packages) {
  const plan = await run([
    ...["apt-get", "install", "--simulate", "--no-install-recommends"],
    ...["-o", "Dir::State::status=/dev/null", "-o", "Dir::Cache::pkgcache=", ...packages],
  ]);
  return [...plan.matchAll(/^Inst (\S+)/gm)].map(([, name]) => name);
}

/** The kernel unpacks archives that follow one another, each on top of the last. */
export async function appendArchive(directory, archive) {
  const script = `find . -mindepth 1 | cpio --quiet -o -H newc -R 0:0 >>"$1"`;
  await run(["sh", "-ec", script, "archive", archive], { cwd: directory });
}
