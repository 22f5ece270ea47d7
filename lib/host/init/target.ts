// The system that --enable and --disable act on: this machine, or an image that is not running.

import { isRoot, securityLabel, setCreationMask } from "../../../ffi/administration.ts";
import { Open, open } from "../../../ffi/descriptors.ts";
import { readLink, realPath, status } from "../../../ffi/files.ts";
import { setFlock, tryLock } from "../../../ffi/locks.ts";
import type { SwitchOptions } from "../../cli/command.ts";
import type { Machine } from "../../config/machine.ts";
import { Refusal } from "../../config/refusal.ts";
import { type Installation, isNamedGetty } from "../../init/arguments.ts";
import { directoryOf } from "../../init/change.ts";
import { isPlain } from "../../init/words.ts";
import { type Bytes, quoted, visible } from "../../text/bytes.ts";
import { REPORTING_MACHINE } from "../system/accounts.ts";
import { must } from "../system/failure.ts";
import { isDirectory, MACHINE, textOf } from "../system/machine.ts";
import { FileTree, OWN_FILES } from "./files.ts";
import { isSameLine } from "./occupants.ts";

export interface SwitchTarget {
  readonly tree: FileTree;
  readonly installation: Installation;
}

/** Where `task install` and the package put the program. */
const INSTALLED = ["/usr/local/libexec/getty", "/usr/libexec/getty"];

const LOCK = "/run/getty.lock";

export function thisMachine(): SwitchTarget {
  const program = readLink("/proc/self/exe") ?? "";
  return { tree: OWN_FILES, installation: { program, machine: REPORTING_MACHINE, isSameLine } };
}

/** Unless it is a dry run, this also keeps other runs away until the process ends. */
export function openTarget(
  { kind, root, dryRun }: SwitchOptions & { kind: string },
): SwitchTarget {
  const directory = root === null ? null : realPath(root);
  if (root !== null && (directory === null || !isDirectory(directory))) {
    throw new Refusal(`There is no directory ${quoted(root)}`, 1);
  }
  if (!dryRun) {
    if (root === null && !isRoot()) {
      throw new Refusal(`Only root can use --${kind}, except with --dry-run or --root`, 1);
    }
    setCreationMask(0o022);
    // An image's own directory is the lock, so that nothing is written outside it.
    const isLocked = directory === null
      ? tryLock(must(`create ${LOCK}`, () => open(LOCK, Open.O_RDWR | Open.O_CREAT, 0o600)))
      : setFlock(must(`open ${quoted(directory)}`, () => open(directory, Open.O_RDONLY)), true);
    if (!isLocked) throw new Refusal("Another --enable or --disable is running", 1);
  }
  return directory === null ? thisMachine() : imageAt(directory.replace(/^\/$/, ""));
}

function imageAt(root: Bytes): SwitchTarget {
  const tree = new FileTree(root);
  const hasRow = (file: Bytes, name: Bytes): boolean =>
    `\n${tree.read(file) ?? ""}`.includes(`\n${name}:`);
  const machine: Machine = {
    readFile: (path, limit) => MACHINE.readFile(tree.outside(path), limit),
    isCharacterDevice: () => false,
    isTerminal: () => false,
    isProgram(path) {
      // Not access(2), which refuses every file on a mount with noexec.
      const file = status(tree.outside(path));
      return file?.type === "regular" && (file.mode & 0o111) !== 0;
    },
    readLink: tree.readLink,
    isDirectory: (path) => isDirectory(tree.outside(path)),
    hasUser: (name) => hasRow("/etc/passwd", name),
    hasGroup: (name) => hasRow("/etc/group", name),
    variable: () => null,
  };
  const own = readLink("/proc/self/exe") ?? "";
  const inside = own.startsWith(`${root}/`) ? [own.slice(root.length)] : [];
  const program = [...inside, ...INSTALLED].find(machine.isProgram) ?? "";
  return { tree, installation: { program, machine, isSameLine: (a, b) => a === b } };
}

/** Init runs it as root, so whoever can replace it, or a directory above it, can become root. */
export function checkProgram({ tree, installation: { program } }: SwitchTarget): void {
  if (program === "") {
    throw new Refusal(`The image has no ${INSTALLED.join(" or ")}: install getty there first`, 1);
  }
  if (!isNamedGetty(program) || !isPlain(program)) {
    throw new Refusal(`Init cannot be given ${quoted(program)}: run the installed getty`, 1);
  }
  // An image may be built without root. Its builder's files become root's when it is packed.
  const owners = [0, status(tree.outside("/"))?.uid];
  for (let path = tree.realPath(program);; path = directoryOf(path)) {
    const owner = status(tree.outside(path));
    // In an initramfs, / often has mode 1777. The sticky bit keeps others from replacing root's files,
    // so that is allowed. /tmp is not: it is emptied at boot, and anyone could then create the path.
    const isSticky = path === "/" && ((owner?.mode ?? 0) & 0o1000) !== 0;
    const isTrusted = owner !== null &&
      (tree === OWN_FILES ? owner.uid === 0 : owners.includes(owner.uid));
    if (!isTrusted || (owner.mode & 0o022) !== 0 && !isSticky) {
      throw new Refusal(
        `Others than root can write to ${quoted(path)}, and init would run ${program} as root: ` +
          "correct that, or install getty elsewhere",
        1,
      );
    }
    if (path === "/") return;
  }
}

/** SELinux's policy starts login in the right domain only from a file with agetty's type. */
export function whyMislabelled({ tree, installation: { program } }: SwitchTarget): string | null {
  const isEnforcing = tree === OWN_FILES
    ? textOf("/sys/fs/selinux/enforce").trim() === "1"
    : /^SELINUX=enforcing/m.test(tree.read("/etc/selinux/config") ?? "");
  if (!isEnforcing) return null;
  const typeOf = (path: Bytes): Bytes | undefined =>
    securityLabel(tree.outside(path))?.split(":")[2];
  const wanted = typeOf("/sbin/agetty") ?? typeOf("/usr/sbin/agetty") ?? "getty_exec_t";
  if (typeOf(program) === wanted) return null;
  return `SELinux is enforcing, and ${program} does not have agetty's label. Run:\n` +
    `semanage fcontext -a -t ${visible(wanted)} ${program}\nrestorecon -v ${program}`;
}
