// Finds the processes that use a line, by scanning /proc. One scan serves many lines.
//
// A scan that runs short of descriptors or memory throws, and the line is tried again later. An
// empty result would wrongly mean that nobody is there. A process that we may never read is skipped.

import { closeCall } from "../../../ffi/descriptors.ts";
import { directoryEntries, listDirectory, status } from "../../../ffi/files.ts";
import { Errno, errno } from "../../../ffi/libc.ts";
import { sessionId } from "../../../ffi/process.ts";
import { borrowDescriptor } from "../../../ffi/spawn.ts";
import { isTerminal } from "../../../ffi/terminal.ts";
import { type Bytes, toArray } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { type DeviceKey, deviceKey, isPseudoTerminal } from "./device.ts";
import { attempt, attempting, throwIfShortage } from "./failure.ts";
import { Batch, inSlices, offLoop, type Task } from "./loop.ts";
import { type LivingProcess, livingProcess, procText, readProcess } from "./processes.ts";

/** One descriptor that another process has on a device. It may have been hung up. */
export interface Opener {
  readonly process: LivingProcess;
  readonly fd: number;
}

/** The real user at the time of exec, in a process's auxiliary vector. */
const AT_UID = 11;

const leaderScan = new Batch(() => inSlices(findLeaders()));
const openerScan = new Batch((asked: readonly DeviceKey[]) => inSlices(findOpeners(asked)));

/** By controlling terminal, the leader of every session that has one. */
export function sessionLeaders(): Task<Map<DeviceKey, LivingProcess[]>> {
  return leaderScan.join(null);
}

/** The leader of the session that a device controls, if it was started by one of `uids`. */
export function* sessionOn(key: DeviceKey, uids: readonly number[]): Task<LivingProcess | null> {
  const leaders = (yield* leaderScan.join(null)).get(key) ?? [];
  return leaders.find(({ pid }) => uids.includes(realUser(pid))) ?? null;
}

/** The uid that started a process. sudo sets its real uid to 0, but AT_UID keeps the old one. */
export function realUser(pid: number): number {
  const uid = Number(/^Uid:\s+(\d+)/m.exec(procText(`${pid}/status`))?.[1]);
  if (uid !== 0) return uid;
  // auxv has pairs of type and value. They are 64-bit if the second 32-bit word is zero.
  const words = new Uint32Array(toArray(procText(`${pid}/auxv`)).buffer);
  const width = words[1] === 0 ? 2 : 1;
  const at = words.findIndex((word, index) => index % (2 * width) === 0 && word === AT_UID);
  return at === -1 ? 0 : words[at + width];
}

/** This looks at every descriptor on the machine, which can take seconds. */
export function* openersOf(key: DeviceKey): Task<Opener[]> {
  return (yield* openerScan.join(key)).get(key) ?? [];
}

/** False if the descriptor was hung up, which /proc does not show. Null if pidfd_getfd fails. */
export function* isConnected({ process, fd }: Opener): Task<boolean | null> {
  const copy = borrowDescriptor(process.pid, fd);
  if (copy === null) return status(`/proc/${process.pid}/fd/${fd}`) === null ? false : null;
  const works = isTerminal(copy);
  yield* attempting(offLoop(closeCall(copy)));
  return works;
}

/** Whether the kernel has pidfd_getfd, which `isConnected` needs. It came with Linux 5.6. */
export const canTellConnected = memoized((): boolean => {
  const copy = borrowDescriptor(Deno.pid, -1);
  return copy === null && errno() === Errno.EBADF;
});

function otherPids(): number[] {
  let names: Bytes[] = [];
  throwIfShortage(attempt(() => names = listDirectory("/proc")));
  const own = Deno.pid;
  return names.map(Number).filter((pid) => pid > 0 && pid !== own);
}

/** Session leaders by terminal. One key can have several: any user can mount another devpts. */
function* findLeaders(): Generator<void, Map<DeviceKey, LivingProcess[]>> {
  const leaders = new Map<DeviceKey, LivingProcess[]>();
  for (const pid of otherPids()) {
    yield;
    if (sessionId(pid) !== pid) continue;
    throwIfShortage(attempt(() => {
      const leader = readProcess(pid);
      const key = leader?.terminal && keyOf(pid, leader.terminal);
      if (key) leaders.set(key, [...leaders.get(key) ?? [], leader]);
    }));
  }
  return leaders;
}

/**
 * /proc/PID/stat does not say which devpts a pseudo-terminal is on, so look at the process's files.
 */
function keyOf(pid: number, device: readonly [number, number]): DeviceKey | null {
  if (!isPseudoTerminal(device)) return deviceKey({ device, fileSystem: 0 });
  for (const name of ["fd/0", "fd/1", "fd/2", `root/dev/pts/${device[1]}`]) {
    const file = status(`/proc/${pid}/${name}`);
    if (file?.device.join() === device.join()) return deviceKey(file);
  }
  return null;
}

/** A process can have a million descriptors, so they are not listed all at once. */
function* descriptorsOf(pid: number): Generator<Bytes, void> {
  throwIfShortage(yield* attempting(directoryEntries(`/proc/${pid}/fd`)));
}

function* findOpeners(
  asked: readonly DeviceKey[],
): Generator<void, Map<DeviceKey, Opener[]>> {
  const found = new Map(asked.map((key): [DeviceKey, Opener[]] => [key, []]));
  for (const pid of otherPids().reverse()) {
    for (const name of descriptorsOf(pid)) {
      yield;
      const link = `/proc/${pid}/fd/${name}`;
      const file = status(link);
      const openers = file?.type === "character-device" && found.get(deviceKey(file));
      // Skip O_PATH descriptors, which anyone can open. Their links in /proc have mode 0.
      if (!openers || !status(link, { followLink: false })?.mode) continue;
      const process = livingProcess(pid);
      if (process !== null) openers.push({ process, fd: Number(name) });
    }
    yield;
  }
  return found;
}
