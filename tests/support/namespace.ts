// Private mount, host-name and network namespaces, in which a getty can do as it likes.

import { declare } from "../../ffi/libc.ts";
import { descriptorsOf } from "./proc.ts";

const isRoot = Deno.uid() === 0;
const KINDS = ["--mount", "--uts", "--net", ...(isRoot ? [] : ["--user"])];
const UNSHARE = [...KINDS, ...(isRoot ? [] : ["--map-root-user"])];

export const HOST_NAME = "testhost";
export const TOOL_PATH = `${Deno.env.get("PATH")}:/usr/sbin:/sbin`;

const NODES = ["null", "zero", "full", "random", "urandom", "tty"];

/**
 * Ends in `cat`, which keeps the namespaces alive until the test closes its input, or dies. Every
 * test runs this, and its cost is in starting programs, so each `mount` takes a whole table. It
 * skips a row whose source is already mounted there, so the sources have names of their own.
 */
const SETUP = `
  mount_all() { mount --no-mtab --no-canonicalize --all --fstab /run/fstab; }
  mount --no-mtab -t tmpfs -o mode=755 run-$$ /run
  mkdir /run/dev /run/etc /run/rig
  echo "
    dev /run/dev tmpfs mode=755
    etc /run/etc tmpfs mode=755
    devpts /run/dev/pts devpts newinstance,ptmxmode=666,mode=600,X-mount.mkdir
    log-$$ /var/log tmpfs mode=755
  " >/run/fstab
  mount_all

  cd /run/dev
  mkdir shm
  ln -s pts/ptmx /proc/self/fd .
  for name in ld.so.cache terminfo; do [ ! -e /etc/$name ] || set -- "$@" /etc/$name; done
  [ $# = 0 ] || cp -RL "$@" /run/etc
  cd /

  : >/run/rig/login
  chmod 755 /run/rig/login
  {
    for node in ${NODES.join(" ")}; do
      : >/run/dev/$node
      echo /dev/$node /run/dev/$node none bind
    done
    # Which lines hibernate must not depend on this machine's consoles.
    consoles=/sys/class/tty/console/active
    [ ! -e $consoles ] || { : >/run/rig/consoles; echo /run/rig/consoles $consoles none bind; }
    [ -L /var/run ] || echo /run /var/run none bind
    for bin in /usr/bin /bin; do
      [ ! -L $bin ] || continue
      [ -e $bin/login ] || echo bin $bin overlay lowerdir=/run/rig:$bin
      echo /run/rig/login $bin/login none bind
    done
  } >/run/fstab
  mount_all
  for name in dev etc; do mount --no-mtab --move /run/$name /$name; done
  rm -d /run/fstab /run/dev /run/etc
  hostname ${HOST_NAME}
  echo ready
  exec cat
`;

// Whatever started the tests may have left descriptors open, which every getty would inherit.
const fcntl = declare("fcntl", ["int", "int", "int"], "int");
const [F_SETFD, FD_CLOEXEC] = [2, 1];
for (const { fd } of descriptorsOf("self")) if (fd > 2) fcntl(fd, F_SETFD, FD_CLOEXEC);

function succeeds(program, args) {
  try {
    return new Deno.Command(program, { args, env: { PATH: TOOL_PATH } }).outputSync().success;
  } catch {
    return false;
  }
}

let canUnshare;

export function hasNamespaces() {
  return canUnshare ??= succeeds("unshare", [...UNSHARE, "mount", "-nt", "tmpfs", "a", "/run"]);
}

/** Root in a user namespace cannot hang up a line, take it from a session, or give it away. */
export const isPrivileged = isRoot &&
  /^\s*0\s+0\s+4294967295$/m.test(Deno.readTextFileSync("/proc/self/uid_map"));

export function isInstalled(program) {
  return succeeds("sh", ["-c", 'command -v "$0"', program]);
}

/** `enter` is the start of a command line that runs the rest inside, under the same pid. */
export async function createNamespace() {
  const keeper = new Deno.Command("unshare", {
    args: [...UNSHARE, "sh", "-ec", SETUP],
    env: { PATH: TOOL_PATH },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const reader = keeper.stdout.getReader();
  const { done: hasFailed } = await reader.read();
  reader.releaseLock();
  const close = async () => {
    await keeper.stdin.close();
    return new TextDecoder().decode((await keeper.output()).stderr);
  };
  if (hasFailed) throw new Error(`Cannot set up a namespace: ${await close()}`);
  const enter = ["nsenter", `--target=${keeper.pid}`, "--preserve-credentials", ...KINDS];
  return { pid: keeper.pid, enter, close };
}
