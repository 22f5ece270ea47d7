import type { Bytes } from "../text/bytes.ts";

/** What a banner can show about the machine and the line. Only the facts that it shows are read. */
export interface Facts {
  kernel(): KernelNames;
  /** The device's path without `/dev/`. */
  line(): Bytes;
  speed(): number;
  /** The present local time, through strftime. */
  time(format: Bytes, locale: Bytes): Bytes;
  userCount(): number;
  osRelease(variable: Bytes): Bytes | null;
  /** In the kernel's order. */
  addresses(): readonly InterfaceAddress[];
  /** Null if the name is unknown, or the answer has not come yet. */
  lookUp(name: Bytes, wanted: Lookup): Bytes | null;
  /** A POSIX extended expression's first group, or whole match if it has none. Null for no match. */
  match(pattern: Bytes, text: Bytes): Bytes | null;
  /** Null unless the line is a virtual console. */
  lockKeys(): LockKeys | null;
  /** Whether the machine turns Num Lock on by itself. */
  expectsNumLock(): boolean;
  /** Terminfo's `clear` for this type, or for the line's own type if null. Empty if unknown. */
  clearString(terminalType: Bytes | null): Bytes;
}

/** What uname(2) tells. */
export interface KernelNames {
  readonly system: Bytes;
  readonly host: Bytes;
  readonly release: Bytes;
  readonly version: Bytes;
  readonly machine: Bytes;
  readonly domain: Bytes;
}

export interface InterfaceAddress {
  readonly device: Bytes;
  readonly family: 4 | 6;
  readonly text: Bytes;
  readonly isLoopback: boolean;
  /** The interface is up, and has a link. */
  readonly isRunning: boolean;
}

/** A host's canonical name, or its address in one family. */
export type Lookup = "canonical" | 4 | 6;

export interface LockKeys {
  readonly caps: boolean;
  readonly num: boolean;
  readonly scroll: boolean;
}
