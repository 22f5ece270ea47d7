// Debian's kernel, with only the modules that the guests use.

import { zstdDecompressSync } from "node:zlib";
import { run } from "../../../scripts/programs.ts";

/** The cloud kernel is smaller, but has neither PPP nor USB. */
const PACKAGE = "linux-image-amd64";

/** No driver for a display, so that a virtual console stays at 80 by 25. */
const MODULES = [
  "slhc ppp_generic ppp_async",
  "virtio* ext4 jbd2 mbcache crc16 crc32c_generic autofs4",
  "usb-common usbcore xhci-hcd xhci-pci cdc-acm usbserial ftdi_sio",
  "configfs udc-core libcomposite u_serial usb_f_acm usb_f_serial dummy_hcd g_serial",
].join(" ").split(" ");

const UNPACK = String.raw`
  mkdir -p unpacked "$2/usr/lib"
  dpkg-deb --fsys-tarfile linux-image-*.deb | tar -x -C unpacked --wildcards \
    '*/vmlinuz-*' '*/modules.*' ${MODULES.map((name) => `'*/${name}.ko*'`).join(" ")}
  rm linux-image-*.deb
  mv unpacked/boot/vmlinuz-* "$1/vmlinuz"
  mv "$(find unpacked -type d -path '*/lib/modules')" "$2/usr/lib"
  find "$2/usr/lib/modules" -name '*.ko.xz' -exec xz -d {} +
  "$2/usr/bin/busybox" depmod -b "$2" "$(ls "$2/usr/lib/modules")"
`;

/** What an image must count as part of its own recipe. */
export const KERNEL_RECIPE = [PACKAGE, UNPACK];

/** Puts `vmlinuz` and `vmlinux` in the folder `image`, and the modules below `root`. */
export async function addKernel(image, { root, cwd, aptOptions = [] }) {
  const depends = await run(["apt-cache", ...aptOptions, "depends", PACKAGE]);
  await run(["apt-get", ...aptOptions, "download", depends.match(/Depends: (\S+)/)[1]], { cwd });
  await run(["sh", "-ec", UNPACK, "unpack", image, root], { cwd });
  await decompress(image);
}

/** Under emulation the kernel takes longer to decompress itself than to start. */
async function decompress(image) {
  const bytes = await Deno.readFile(`${image}/vmlinuz`);
  // The x86 boot protocol's setup_sects, payload_offset and payload_length.
  const header = new DataView(bytes.buffer);
  const start = (header.getUint8(0x1f1) + 1) * 512 + header.getUint32(0x248, true);
  // The payload's last four bytes are its size, and no part of the compressed stream.
  const payload = bytes.subarray(start, start + header.getUint32(0x24c, true) - 4);
  const isXz = payload[0] === 0xfd;
  if (!isXz) return await Deno.writeFile(`${image}/vmlinux`, zstdDecompressSync(payload));
  await Deno.writeFile(`${image}/vmlinux.xz`, payload);
  await run(["xz", "--decompress", `${image}/vmlinux.xz`]);
}
