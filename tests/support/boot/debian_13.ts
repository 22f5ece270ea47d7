// Debian 13 as installed: systemd, udev, logind, dpkg and util-linux's login, and no utmp.

import { run } from "../../../scripts/programs.ts";
import { appendArchive, cachedImage } from "./image.ts";
import { addKernel } from "./kernel.ts";
import { DIALOUT_USER, HOST, PASSWORD_HASH, SHELL_PROMPT, USER } from "./system.ts";

const PACKAGES = [
  "systemd-sysv udev dbus libpam-systemd libpam-wtmpdb wtmpdb login kmod procps busybox-static",
  "cu picocom ppp",
].join(" ").replaceAll(" ", ",");

/** No test needs these, and each takes a second to start. */
const MASKED = [
  "dev-hugepages.mount dev-mqueue.mount sys-kernel-debug.mount sys-kernel-tracing.mount",
  "sys-kernel-config.mount modprobe@.service systemd-modules-load.service systemd-binfmt.service",
].join(" ");

/** Runs inside the new system, so that no boot has to do this work under emulation. */
const CONFIGURE = `
  echo ${HOST} >/etc/hostname
  useradd -m -s /bin/sh -p '${PASSWORD_HASH}' ${USER}
  useradd -m -s /bin/sh -p '${PASSWORD_HASH}' -G dialout ${DIALOUT_USER}
  mkdir /busybox
  /usr/bin/busybox --install -s /busybox
  depmod "$(ls /usr/lib/modules)"
  systemctl mask ${MASKED}
  find /usr/lib/systemd/system-generators -type f ! -name '*getty*' -delete
  echo UserStopDelaySec=infinity >>/etc/systemd/logind.conf
  rm -rf /etc/resolv.conf /etc/systemd/system/timers.target.wants
  rm -rf /var/cache/apt /var/lib/apt/lists/* /usr/share/locale/*
  touch /etc/.updated /var/.updated
`;

/** The initramfs. At the first boot it puts a test's files on the disk, and runs its `setup`. */
const FIRST_PROCESS = `#!/bin/busybox sh
set -e
/bin/busybox --install -s /bin
mount -t devtmpfs devtmpfs /dev
modprobe -a virtio_blk crc32c_generic ext4
mount -t ext4 /dev/vda /disk
mount --move /dev /disk/dev
if [ ! -e /disk/etc/guest/setup ]; then
  cd /overlay
  find . -type f | while read -r file; do
    mkdir -p "/disk/$(dirname "$file")"
    cp -p "$file" "/disk/$file"
  done
  PATH=/usr/sbin:/usr/bin:/busybox /bin/chroot /disk /bin/sh -e /etc/guest/setup
fi
exec switch_root /disk /sbin/init --show-status=no
`;

const ASSEMBLE = `
  mke2fs -q -t ext4 -d root "$1/disk" 2G
  mkdir -p initramfs/bin initramfs/dev initramfs/disk initramfs/lib
  cp root/usr/bin/busybox initramfs/bin
  cp -R root/usr/lib/modules initramfs/lib
  printf %s "$2" >initramfs/init
  chmod +x initramfs/init
`;

/** debootstrap makes device nodes and runs programs in the new root. */
export function canInstallDebian() {
  return Deno.uid() === 0;
}

/** Returns a folder holding the kernel, `root.cpio` and `disk`. */
export function debian13Image() {
  return cachedImage([PACKAGES, CONFIGURE, FIRST_PROCESS, ASSEMBLE], async (image, cwd) => {
    const root = `${cwd}/root`;
    await bootstrap(root);
    await addKernel(image, { root, cwd, aptOptions: aptOptionsFor(root) });
    await run(["chroot", root, "sh", "-ec", CONFIGURE]);
    await run(["sh", "-ec", ASSEMBLE, "assemble", image, FIRST_PROCESS], { cwd });
    await appendArchive(`${cwd}/initramfs`, `${image}/root.cpio`);
  });
}

/** Uses the mirror and the proxy that apt uses. */
async function bootstrap(root) {
  const sources = await run([
    "apt-get",
    "indextargets",
    "--format",
    "$(REPO_URI)",
    "Label: Debian",
  ]);
  const [mirror] = sources.split("\n");
  if (!mirror) throw new Error("apt knows no mirror of Debian (has apt-get update been run?)");
  const settings = await run(["apt-config", "shell", "proxy", "Acquire::http::Proxy"]);
  const proxy = settings.match(/'(http.*)'/)?.[1];
  await run([
    // Whatever debootstrap mounts or starts ends with it.
    ...["unshare", "--mount", "--pid", "--kill-child", "--mount-proc"],
    ...["debootstrap", "--variant=minbase", `--include=${PACKAGES}`, "trixie", root, mirror],
  ], { env: proxy ? { http_proxy: proxy } : {} });
}

/** Has this machine's apt read the package list that debootstrap has left in `root`. */
function aptOptionsFor(root) {
  return [
    `Dir::Etc::sourcelist=${root}/etc/apt/sources.list`,
    "Dir::Etc::sourceparts=-",
    `Dir::State::lists=${root}/var/lib/apt/lists`,
    "Dir::State::status=/dev/null",
    "Dir::Cache::pkgcache=",
    "Dir::Cache::srcpkgcache=",
  ].flatMap((setting) => ["-o", setting]);
}

/** The root shell and the log are where a small guest has them. */
const SERVICE = `[Service]
ExecStart=env -i PATH=/usr/sbin:/usr/bin:/busybox sh /etc/guest/shell
StandardInput=file:/dev/ttyS3
StandardOutput=file:/dev/ttyS3
IgnoreSIGPIPE=no
KillSignal=SIGKILL
`;

const SHELL = `stty raw -echo 115200
journalctl --boot --follow --lines=all >>/var/log/messages </dev/null &
systemctl is-system-running --wait >/dev/null
echo ready
cat | sh | cat
`;

export function debian13Files({ setup }) {
  return {
    "/etc/guest/setup": `ln -s ../guest-shell.service /etc/systemd/system/multi-user.target.wants
${setup}
`,
    "/etc/guest/shell": SHELL,
    "/etc/systemd/system/guest-shell.service": SERVICE,
    "/etc/profile.d/prompt.sh": `PS1='${SHELL_PROMPT}'\n`,
  };
}
