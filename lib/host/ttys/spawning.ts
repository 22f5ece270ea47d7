import { close, Open, open, setBlocking } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { readLink } from "../../../ffi/paths.ts";
import { addNiceness, changeDirectory, changeRoot } from "../../../ffi/process.ts";
import { spawn } from "../../../ffi/spawn.ts";
import { deviceOf, setWindowSize, terminalPath } from "../../../ffi/terminal.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import type { Launch } from "../../dialogue/outcome.ts";
import { attempt, must } from "../failure.ts";
import { withUsualFileLimit } from "../inheritance.ts";
import { programOf, running } from "../line/programs.ts";

/** Starts login as the leader of a session that the line controls. Returns its pid. */
export function spawnLogin(launch: Launch, { fd, path }: { fd: number; path: Bytes }): number {
  const device = deviceBehind(fd);
  const { size, root, directory, niceness } = launch;
  const program = programOf(launch);
  if (size !== null) setWindowSize(fd, size);
  setBlocking(fd, true);
  const options = root === null
    ? { controlling: device ?? path, directory, around: withUsualFileLimit }
    : {
      // Relative, and free of links: the child opens it from outside its new root, then steps in.
      controlling: (device ?? (terminalPath(fd) || path)).slice(1),
      directory: `/${directory ?? ""}`,
      around: (start: () => number): number => withRoot(root, () => withUsualFileLimit(start)),
    };
  const doing = running(program) + (directory === null ? "" : ` in ${visible(directory)}`);
  const pid = must(doing, () => spawn(program, { fd, ...options }));
  if (niceness !== 0) attempt(() => addNiceness(pid, niceness));
  return pid;
}

/** Opening `/dev/console` or `/dev/tty0` never gives control, so the child opens what it stands for. */
function deviceBehind(fd: number): Bytes | null {
  const device = deviceOf(fd).join(":");
  if (status(fd)?.device.join(":") === device) return null;
  return readLink(`/sys/dev/char/${device}`)?.replace(/.*\//, "/dev/") ?? null;
}

/** posix_spawn cannot change the root, so the child inherits one that we hold for a moment. */
function withRoot(root: Bytes, start: () => number): number {
  const [here, outside] = [open(".", Open.O_RDONLY), open("/", Open.O_RDONLY)];
  try {
    must(`change the root to ${visible(root)}`, () => changeRoot(root));
    try {
      changeDirectory(outside);
      return start();
    } finally {
      changeRoot(".");
      changeDirectory(here);
    }
  } finally {
    close(here);
    close(outside);
  }
}
