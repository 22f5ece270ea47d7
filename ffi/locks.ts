import { declare } from "./libc.ts";

export const Lock = {
  F_GETLK: 5,
  F_SETLK: 6,
  F_RDLCK: 0,
  F_WRLCK: 1,
  LOCK_EX: 2,
  LOCK_NB: 4,
  LOCK_UN: 8,
} as const;

export const FLOCK = { size: 32, l_type: 0 } as const;

const fcntl = declare("fcntl", ["int", "int", "bytes"], "int");
const flock = declare("flock", ["int", "int"], "int");

function wholeFile(): DataView {
  const lock = new DataView(new ArrayBuffer(FLOCK.size));
  lock.setInt16(FLOCK.l_type, Lock.F_WRLCK, true);
  return lock;
}

/** Takes an fcntl write lock on a whole file, without waiting. False if it is refused. */
export function tryLock(fd: number): boolean {
  return fcntl(fd, Lock.F_SETLK, wholeFile()) === 0;
}

/** Whether another process has an fcntl read lock. Any user who can read the file can take one. */
export function hasReadLock(fd: number): boolean {
  const lock = wholeFile();
  return fcntl(fd, Lock.F_GETLK, lock) === 0 && lock.getInt16(FLOCK.l_type, true) === Lock.F_RDLCK;
}

/** Takes or drops a flock(2) lock. False if another open file holds it. */
export function setFlock(fd: number, isLocked: boolean): boolean {
  return flock(fd, isLocked ? Lock.LOCK_EX | Lock.LOCK_NB : Lock.LOCK_UN) === 0;
}
