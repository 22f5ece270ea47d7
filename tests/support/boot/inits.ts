// Debian's inits, unpacked but never installed.

import { run } from "../../../scripts/programs.ts";
import { cachedImage } from "./image.ts";

const PACKAGES = ["busybox", "sysvinit-core", "runit", "s6", "openrc", "finit"];

/** The names of these hold versions, so apt is asked for them. The guest has the others. */
const LIBRARIES = /Depends: (lib(?:execline|s6|skarnet|einfo|rc|ite|uev)\S*)/g;

/** Returns a folder that has all their files, with /bin, /sbin and /lib inside /usr. */
export function unpackedInits() {
  return cachedImage([PACKAGES, LIBRARIES.source], async (image, cwd) => {
    const needs = await run(["apt-cache", "depends", ...PACKAGES]);
    const libraries = new Set([...needs.matchAll(LIBRARIES)].map(([, name]) => name));
    await run(["apt-get", "download", ...PACKAGES, ...libraries], { cwd });
    const unpack = `
      mkdir root root/usr root/usr/bin root/usr/sbin root/usr/lib
      ln -s usr/bin usr/sbin usr/lib root
      for package in *.deb; do
        dpkg-deb --fsys-tarfile "$package" | tar -x -C root --keep-directory-symlink
      done
      rm -rf root/usr/share/doc root/usr/share/man root/usr/share/locale
      mv root/usr root/etc "$1"
    `;
    await run(["sh", "-ec", unpack, "unpack", image], { cwd });
  });
}
