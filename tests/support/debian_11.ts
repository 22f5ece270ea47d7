// Debian 11's packages, unpacked but never installed. Its glibc is 2.31, which still has threads
// and dladdr in libraries of their own.

import { run } from "../../scripts/programs.ts";
import { downloadWithDependencies, privateApt } from "./apt.ts";
import { cachedImage } from "./boot/image.ts";

/** Every program of the small guest that BusyBox init and a login need. */
const PACKAGES = ["busybox", "coreutils", "dash", "libgcc-s1", "login", "mount"];

/** An absolute link would lead to this machine's own file, so each is made relative. */
const UNPACK = String.raw`
  mkdir -p root/usr/bin root/usr/sbin root/usr/lib root/usr/lib64
  ln -s usr/bin usr/sbin usr/lib usr/lib64 root
  for package in *.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x -C root --keep-directory-symlink
  done
  rm -rf root/usr/share root/usr/lib/*/gconv
  find root/usr -lname '/*' -exec sh -c 'ln -sfnr "root$(readlink "$0")" "$0"' {} \;
  mv root/usr "$1"
  find "$1/usr" -type l ! -xtype f -delete
`;

/** Returns a folder that has all their files, with /bin, /sbin and /lib inside /usr. */
export function unpackedDebian11() {
  return cachedImage(["bullseye", PACKAGES, UNPACK], async (image, cwd) => {
    const options = await privateApt(cwd, { release: "bullseye" });
    await downloadWithDependencies(PACKAGES, { options, cwd });
    await run(["sh", "-ec", UNPACK, "unpack", image], { cwd });
  });
}
