// What makes the unpacked packages a system: an account, PAM, a log, and the way to each init.

export const HOST = "guest";
export const USER = "alice";
export const PASSWORD = "secret";
export const SHELL_PROMPT = "shell$ ";

/** On Debian 13, a member of `dialout`, with the same password. `USER` is not one. */
export const DIALOUT_USER = "bob";

export const PASSWORD_HASH =
  "$6$getty$QsI0.LHTUmh0H2X6xbiA44V1xXHwGtixmjWW4pQOSK0XPf/uvts7vtw5Y3IzWeeI.rBPVU10NR0YG1NM7NXMC.";

const INITS = {
  busybox: "/busybox/init",
  sysvinit: "/sbin/init",
  systemd: "/lib/systemd/systemd --unit=getty.target --log-target=kmsg --show-status=no",
};

/** Process 1 until it becomes the real init. It leaves a root shell on the last port. */
function firstProcess(init, setup) {
  return `#!/bin/sh
export PATH=/usr/sbin:/usr/bin:/busybox
mkdir -p /busybox /proc /sys /run /tmp /root /etc/default /var/log /home/${USER}
/bin/busybox --install -s /busybox
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/lock
chmod 1777 /tmp /run/lock
ln -s /run /var/run
ln -s /run/lock /var/lock
touch /run/utmp /var/log/wtmp /var/log/lastlog /var/log/messages /etc/environment /etc/default/locale
hostname ${HOST}
syslogd -O /var/log/messages
${setup}
stty -F /dev/ttyS3 raw -echo 115200
setsid sh -c 'echo ready; cat | sh | cat' <>/dev/ttyS3 >&0 2>&0 &
exec ${INITS[init]}
`;
}

export function systemFiles({ init, setup }) {
  return {
    "/init": firstProcess(init, setup),
    "/etc/passwd": `root:x:0:0::/root:/bin/sh
${USER}:x:1000:1000::/home/${USER}:/bin/sh
`,
    "/etc/shadow": `root:*:19000::::::
${USER}:${PASSWORD_HASH}:19000::::::
`,
    "/etc/group": `root:x:0:
tty:x:5:
utmp:x:43:
${USER}:x:1000:
`,
    // With no inittab, BusyBox init would start shells on the consoles.
    "/etc/inittab": "::once:/bin/true\n",
    "/etc/profile": `PS1='${SHELL_PROMPT}'\n`,
    "/etc/hostname": `${HOST}\n`,
    "/etc/os-release": `PRETTY_NAME="Test guest"\n`,
    "/etc/issue": "Welcome\n",
    // Debian's own /etc/pam.d/login includes these, which its installer would have generated.
    ...Object.fromEntries(["auth", "account", "password", "session"].map((
      stage,
    ) => [`/etc/pam.d/common-${stage}`, `${stage} required pam_unix.so\n`])),
  };
}
