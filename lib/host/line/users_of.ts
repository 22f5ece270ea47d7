// Asks the kernel who is using a line. That takes a pass over /proc, which many lines share.

import { now } from "../../../ffi/clock.ts";
import { closeCall } from "../../../ffi/descriptors.ts";
import { status } from "../../../ffi/files.ts";
import { sessionId } from "../../../ffi/process.ts";
import { borrowDescriptor } from "../../../ffi/spawn.ts";
import { isTerminal } from "../../../ffi/terminal.ts";
import { attempting } from "../failure.ts";
import { Batch, inSlices, offLoop, type Task } from "../loop.ts";
import { namesIn, textOf } from "../machine.ts";
import { type LivingProcess, livingProcess } from "../processes.ts";
import { type DeviceKey, deviceKey, isPseudoTerminal } from "./device.ts";

/** One descriptor that another process has on a device. It may have been cut off. */
export interface Opener {
  readonly process: LivingProcess;
  readonly fd: number;
}

interface OpenersQuestion {
  readonly key: DeviceKey;
  /** After this long, the openers found so far will do. */
  readonly mostMs: number;
}

const leaderScan = new Batch(() => inSlices(findLeaders()));
const openerScan = new Batch((asked: readonly OpenersQuestion[]) => inSlices(findOpeners(asked)));

/** The leader of the session that a device controls, if its real user is one of `uids`. */
export function* sessionOn(key: DeviceKey, uids: readonly number[]): Task<LivingProcess | null> {
  const leader = (yield* leaderScan.join(null)).get(key);
  if (leader === undefined) return null;
  // The real user, since anyone can run a program whose effective user is root.
  const uid = /^Uid:\s+(\d+)/m.exec(textOf(`/proc/${leader.pid}/status`))?.[1];
  return uids.includes(Number(uid)) ? leader : null;
}

export function* openersOf(key: DeviceKey, mostMs = Infinity): Task<Opener[]> {
  return (yield* openerScan.join({ key, mostMs })).get(key) ?? [];
}

/** Whether a descriptor still works, which /proc does not show. Null if the kernel will not say. */
export function* isConnected({ process, fd }: Opener): Task<boolean | null> {
  const copy = borrowDescriptor(process.pid, fd);
  if (copy === null) return status(`/proc/${process.pid}/fd/${fd}`) === null ? false : null;
  const works = isTerminal(copy);
  yield* attempting(offLoop(closeCall(copy)));
  return works;
}

function otherPids(): number[] {
  const own = Deno.pid;
  return namesIn("/proc").map(Number).filter((pid) => pid > 0 && pid !== own);
}

function* findLeaders(): Generator<void, Map<DeviceKey, LivingProcess>> {
  const leaders = new Map<DeviceKey, LivingProcess>();
  for (const pid of otherPids()) {
    if (sessionId(pid) !== pid) continue;
    const leader = livingProcess(pid);
    if (leader?.terminal) {
      for (const key of keysOf(pid, leader.terminal)) leaders.set(key, leader);
    }
    yield;
  }
  return leaders;
}

/** /proc gives a pseudo-terminal's numbers but not its mount, which the leader's files must tell. */
function keysOf(pid: number, device: readonly [number, number]): DeviceKey[] {
  if (!isPseudoTerminal(device)) return [deviceKey({ device, fileSystem: 0 })];
  return ["fd/0", "fd/1", "fd/2", `root/dev/pts/${device[1]}`].flatMap((name) => {
    const file = status(`/proc/${pid}/${name}`);
    return file?.device.join() === device.join() ? deviceKey(file) : [];
  }).slice(0, 1);
}

function* findOpeners(
  asked: readonly OpenersQuestion[],
): Generator<void, Map<DeviceKey, Opener[]>> {
  const found = new Map(asked.map(({ key }): [DeviceKey, Opener[]] => [key, []]));
  const until = now() + asked.reduce((most, { mostMs }) => Math.max(most, mostMs), 0);
  // The newest processes first, since they are the likeliest.
  for (const pid of otherPids().reverse()) {
    for (const name of namesIn(`/proc/${pid}/fd`)) {
      yield;
      if (now() > until) return found;
      const link = `/proc/${pid}/fd/${name}`;
      const file = status(link);
      const openers = file?.type === "character-device" && found.get(deviceKey(file));
      // Anyone may open a file with O_PATH, which gives no access. Its link has no mode.
      if (!openers || !status(link, { followLink: false })?.mode) continue;
      const process = livingProcess(pid);
      if (process !== null) openers.push({ process, fd: Number(name) });
    }
    yield;
  }
  return found;
}
