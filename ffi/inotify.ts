import { read } from "./descriptors.ts";
import { checked, cString, declare, stringIn } from "./libc.ts";
import { type Bytes, fromArray, toArray } from "../lib/text/bytes.ts";

export const Inotify = {
  IN_MODIFY: 0x2,
  IN_ATTRIB: 0x4,
  IN_CLOSE_WRITE: 0x8,
  IN_CLOSE_NOWRITE: 0x10,
  IN_OPEN: 0x20,
  IN_MOVED_FROM: 0x40,
  IN_MOVED_TO: 0x80,
  IN_CREATE: 0x100,
  IN_DELETE: 0x200,
  IN_DELETE_SELF: 0x400,
  IN_MOVE_SELF: 0x800,
  IN_Q_OVERFLOW: 0x4000,
  IN_IGNORED: 0x8000,
  IN_DONT_FOLLOW: 0x2000000,
  IN_MASK_ADD: 0x20000000,
  IN_NONBLOCK: 0o4000,
  IN_CLOEXEC: 0o2000000,
} as const;

export const INOTIFY_EVENT = { size: 16, wd: 0, mask: 4, len: 12 } as const;

const c = {
  init: declare("inotify_init1", ["int"], "int"),
  addWatch: declare("inotify_add_watch", ["int", "bytes", "int"], "int"),
  removeWatch: declare("inotify_rm_watch", ["int", "int"], "int"),
};

export interface FileEvent {
  readonly watch: number;
  readonly mask: number;
  /** The file's name in a watched directory. Empty if the event is about the watched path. */
  readonly name: Bytes;
}

export function openInotify(): number {
  return checked(c.init(Inotify.IN_NONBLOCK | Inotify.IN_CLOEXEC));
}

/** Adds `events` to any watch that the file has already. A final symbolic link is not followed. */
export function addWatch(fd: number, path: Bytes, events: number): number {
  const mask = events | Inotify.IN_MASK_ADD | Inotify.IN_DONT_FOLLOW;
  return checked(c.addWatch(fd, cString(path), mask));
}

export function removeWatch(fd: number, watch: number): void {
  c.removeWatch(fd, watch);
}

/** The bytes that the waiter searches for, to find an event with this mask and no file name. */
export function bytesOfEvent(mask: number): Bytes {
  // The mask is followed by the cookie and the length of the name, which are both zero.
  return fromArray(new Uint8Array(Uint32Array.of(mask, 0, 0).buffer));
}

/** Like `bytesOfEvent`, for an event about this file name. A leading `*` stands for any text. */
export function bytesOfName(name: Bytes): Bytes {
  if (name.startsWith("*")) return `${name.slice(1)}\0`;
  const length = Math.ceil((name.length + 1) / INOTIFY_EVENT.size) * INOTIFY_EVENT.size;
  return `${fromArray(new Uint8Array(Uint32Array.of(length).buffer))}${name}\0`;
}

/** The events that one read(2) returns. Empty if none is queued. */
export function readEvents(fd: number): FileEvent[] {
  const bytes = toArray(read(fd) ?? "");
  const view = new DataView(bytes.buffer);
  const events: FileEvent[] = [];
  for (let start = 0; start < bytes.length;) {
    const end = start + INOTIFY_EVENT.size + view.getUint32(start + INOTIFY_EVENT.len, true);
    events.push({
      watch: view.getInt32(start + INOTIFY_EVENT.wd, true),
      mask: view.getUint32(start + INOTIFY_EVENT.mask, true),
      name: stringIn(bytes.subarray(start + INOTIFY_EVENT.size, end)),
    });
    start = end;
  }
  return events;
}
