// Child processes, through posix_spawn: the runtime has threads, so it must not fork.

import type { Bytes } from "../lib/text/bytes.ts";
import { Open } from "./descriptors.ts";
import { cString, cStringArray, declare, pinnedBuffer, SystemError } from "./libc.ts";
import type { Program } from "./process.ts";
import { SIGSET_T } from "./signals.ts";

export const Spawn = {
  POSIX_SPAWN_SETSIGDEF: 0x4,
  POSIX_SPAWN_SETSIGMASK: 0x8,
  POSIX_SPAWN_SETSID: 0x80,
  WNOHANG: 1,
  SYS_pidfd_open: 434,
} as const;

export const POSIX_SPAWNATTR_T = { size: 336 } as const;

export const POSIX_SPAWN_FILE_ACTIONS_T = { size: 80 } as const;

const c = {
  spawn: declare("posix_spawn", ["bytes", "bytes", "bytes", "bytes", "bytes", "bytes"], "int"),
  attrInit: declare("posix_spawnattr_init", ["bytes"], "int"),
  setFlags: declare("posix_spawnattr_setflags", ["bytes", "int"], "int"),
  setDefaults: declare("posix_spawnattr_setsigdefault", ["bytes", "bytes"], "int"),
  actionsInit: declare("posix_spawn_file_actions_init", ["bytes"], "int"),
  actionsDestroy: declare("posix_spawn_file_actions_destroy", ["bytes"], "int"),
  addOpen: declare(
    "posix_spawn_file_actions_addopen",
    ["bytes", "int", "bytes", "int", "int"],
    "int",
  ),
  addDup2: declare("posix_spawn_file_actions_adddup2", ["bytes", "int", "int"], "int"),
  addChdir: declare("posix_spawn_file_actions_addchdir_np", ["bytes", "bytes"], "int"),
  waitpid: declare("waitpid", ["int", "bytes", "int"], "int"),
  pidfdOpen: declare("syscall", ["long", "long", "long", "long"], "long"),
};

export interface SpawnOptions {
  /** Becomes the child's descriptors 0 to 2. */
  readonly fd: number;
  /** The path of a terminal for the child's new session to control. */
  readonly controlling?: Bytes;
  readonly directory?: Bytes | null;
  /** Wraps the moment of the spawn, for state that a child can only get by inheriting it. */
  readonly around: (start: () => number) => number;
}

const actions = pinnedBuffer(POSIX_SPAWN_FILE_ACTIONS_T.size);
const answer = new Int32Array(new ArrayBuffer(4));
let attributes: Uint8Array | undefined;

/** Starts a program in a session of its own, with every signal at its default. Returns its pid. */
export function spawn(
  program: Program,
  { fd, controlling, directory, around }: SpawnOptions,
): number {
  attributes ??= freshSessionAttributes();
  c.actionsInit(actions);
  try {
    // An open that waited for carrier would stall us too. The blocking descriptor replaces this one.
    if (controlling) c.addOpen(actions, 0, cString(controlling), Open.O_RDWR | Open.O_NONBLOCK, 0);
    for (const target of [0, 1, 2]) c.addDup2(actions, fd, target);
    if (directory) c.addChdir(actions, cString(directory));
    const [argv, environment] = [cStringArray(program.argv), cStringArray(program.environment)];
    const error = around(() =>
      c.spawn(answer, cString(program.path), actions, attributes ?? null, argv, environment)
    );
    if (error !== 0) throw new SystemError(error);
    return answer[0];
  } finally {
    c.actionsDestroy(actions);
  }
}

function freshSessionAttributes(): Uint8Array {
  const fresh = pinnedBuffer(POSIX_SPAWNATTR_T.size);
  c.attrInit(fresh);
  c.setFlags(
    fresh,
    Spawn.POSIX_SPAWN_SETSID | Spawn.POSIX_SPAWN_SETSIGDEF | Spawn.POSIX_SPAWN_SETSIGMASK,
  );
  // sigfillset leaves out libc's own two signals, which the child would then find ignored.
  c.setDefaults(fresh, new Uint8Array(SIGSET_T.size).fill(0xff));
  return fresh;
}

/** A child's wait status, which is 0 for success; or null while it runs. */
export function reap(pid: number, { wait = false } = {}): number | null {
  answer[0] = 0;
  return c.waitpid(pid, answer, wait ? 0 : Spawn.WNOHANG) === 0 ? null : answer[0];
}

/** A descriptor that is readable once the process has ended. Null on a kernel older than 5.3. */
export function exitDescriptor(pid: number): number | null {
  const fd = c.pidfdOpen(Spawn.SYS_pidfd_open, pid, 0, 0);
  return fd === -1 ? null : fd;
}
