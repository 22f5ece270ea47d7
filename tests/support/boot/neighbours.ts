// Debian's builds of the programs that use a port beside getty. Only the guest that needs them
// unpacks them, so that the others boot no more slowly.

import { ROOT } from "../../../scripts/files.ts";
import { run } from "../../../scripts/programs.ts";
import { GETTY } from "./guest.ts";
import { cachedImage, missingLibraries } from "./image.ts";

const PACKAGES = ["cu", "gpsd", "passwd", "picocom", "uucp"];

/** The archives stay packed, because uucico needs its files' owners and set-user-id bits. */
const JOIN = `for package in *.deb; do dpkg-deb --fsys-tarfile "$package"; done >"$1/all.tar"`;

/** The accounts are those of base-passwd and of gpsd's installer. The secrets file is ppp's. */
const SETUP = `
  printf '%s\\n' uucp:x:10: dialout:x:20: >>/etc/group
  printf '%s\\n' uucp:x:10:10::/var/spool/uucp:/bin/false gpsd:x:100:20::/:/bin/false >>/etc/passwd
  tar -xf /root/all.tar -C / --ignore-zeros --keep-directory-symlink --exclude ./usr/share
  rm /root/all.tar
  install -m 600 /usr/share/ppp/chap-secrets /etc/ppp
`;

/** The `copies` and `setup` of a small guest that has these programs. */
export async function withNeighbours() {
  const folder = await cachedImage([PACKAGES, JOIN], async (image, cwd) => {
    await run(["apt-get", "download", ...PACKAGES, ...await missingLibraries(PACKAGES)], { cwd });
    await run(["sh", "-ec", JOIN, "join", image], { cwd });
  });
  return {
    copies: { [GETTY]: `${ROOT}/dist/getty`, "/root/all.tar": `${folder}/all.tar` },
    setup: SETUP,
  };
}
