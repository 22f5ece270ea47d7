import { Open } from "./descriptors.ts";
import { checked, declare, Errno, errno } from "./libc.ts";

/** epoll uses the same bits. */
export const Poll = { POLLIN: 0x1, POLLPRI: 0x2, POLLOUT: 0x4, POLLHUP: 0x10 } as const;

export const Epoll = { EPOLL_CTL_ADD: 1, EPOLL_CTL_MOD: 3, EPOLLONESHOT: 0x40000000 } as const;

export const POLLFD = { size: 8, fd: 0, events: 4, revents: 6 } as const;

const c = {
  poll: declare("poll", ["bytes", "long", "int"], "int"),
  create: declare("epoll_create1", ["int"], "int"),
  control: declare("epoll_ctl", ["int", "int", "int", "bytes"], "int"),
  wait: declare("epoll_wait", ["int", "bytes", "int", "int"], "int"),
};

// One `struct epoll_event`. x86-64 packs it and arm64 does not, but its third word lies within
// `data` on both.
const event = new Int32Array(new ArrayBuffer(16));
const [EVENTS, DATA] = [0, 2];

const LONGEST_WAIT_MS = 0x7fffffff;

function timeout(ms: number): number {
  return ms === Infinity ? -1 : Math.min(Math.max(0, Math.ceil(ms)), LONGEST_WAIT_MS);
}

/** An epoll instance. Unlike poll, its cost does not grow with the number of idle descriptors. */
export class EpollSet {
  readonly #fd = checked(c.create(Open.O_CLOEXEC));

  /**
   * Asks for one event (EPOLLONESHOT), tagged with `key`. False for a regular file, which epoll
   * refuses and which is always ready.
   */
  arm(fd: number, events: number, key: number): boolean {
    event[EVENTS] = events | Epoll.EPOLLONESHOT;
    event[DATA] = key;
    if (c.control(this.#fd, Epoll.EPOLL_CTL_MOD, fd, event) === 0) return true;
    if (errno() === Errno.EPERM) return false;
    checked(c.control(this.#fd, Epoll.EPOLL_CTL_ADD, fd, event));
    return true;
  }

  /** The next event, or null after `ms` or a signal. */
  wait(ms: number): { key: number; events: number } | null {
    const count = c.wait(this.#fd, event, 1, timeout(ms));
    return count === 1 ? { key: event[DATA], events: event[EVENTS] } : null;
  }
}

/** An array of `struct pollfd`. */
export function pollSet(waits: readonly { fd: number; events: number }[]): DataView {
  const set = new DataView(new ArrayBuffer(waits.length * POLLFD.size));
  waits.forEach(({ fd, events }, index) => {
    set.setInt32(index * POLLFD.size + POLLFD.fd, fd, true);
    set.setInt16(index * POLLFD.size + POLLFD.events, events, true);
  });
  return set;
}

/** Blocks on one descriptor, outside the loop. Returns the events that happened, or 0. */
export function awaitOne(fd: number, { events, ms }: { events: number; ms: number }): number {
  const set = pollSet([{ fd, events }]);
  c.poll(set, 1, timeout(ms));
  return set.getInt16(POLLFD.revents, true);
}
