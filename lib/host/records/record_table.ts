// The rules for changing utmp's records, with no file access. A living process's record for another
// line is never overwritten, and never marked dead.

import { RecordType, type StoredRecord, type UtmpRecord } from "../../../ffi/utmp.ts";
import type { Bytes } from "../../text/bytes.ts";

/** A line as utmp knows it. */
export interface Account {
  readonly line: Bytes;
  /** The name that login will use. It differs from `line` if that is a symbolic link. */
  readonly realLine: Bytes;
  readonly host: Bytes;
  /** Init may have made a record for this process, and finds it again by its id. */
  readonly hasInit: boolean;
  /** If getty was run by hand inside a login, that login's pid. Its record must be kept. */
  readonly enclosingLogin: number | null;
}

const { INIT_PROCESS, LOGIN_PROCESS, USER_PROCESS, DEAD_PROCESS } = RecordType;

/** The id that agetty would make up for a line, where init has made none. */
export function usualId(line: Bytes): Bytes {
  return /^tty([0-9]{1,4})$/.exec(line)?.[1] ?? line.slice(-4);
}

/**
 * Other ids for a line, hashed from its whole name. Login overwrites the first record with its id,
 * so lines such as ttyUSB0 and ttyXRUSB0 cannot both use their last four letters.
 */
export function spareIds(line: Bytes): Bytes[] {
  let hash = 0;
  for (let at = 0; at < line.length; at++) hash = Math.imul(hash ^ line.charCodeAt(at), 16777619);
  const letter = (shift: number): Bytes => String.fromCharCode(0x30 + (hash >>> shift & 0x3f));
  return [`#${letter(26)}${letter(20)}${letter(14)}`, `%${letter(8)}${letter(2)}${letter(26)}`];
}

export class RecordTable {
  /** The records to append to wtmp. */
  readonly history: UtmpRecord[] = [];
  readonly #records = new Map<number, StoredRecord>();
  /** For each id and each line name, the indexes of the records that have had it. */
  readonly #places = new Map<Bytes, Set<number>>();
  readonly #changed = new Set<number>();
  readonly #isAlive: (pid: number) => boolean;
  #count: number;

  /** `records` must include all with an account's names or ids. `count` is the file's total. */
  constructor(
    records: readonly StoredRecord[],
    { count, isAlive }: { count: number; isAlive: (pid: number) => boolean },
  ) {
    for (const record of records) {
      if (record.type >= INIT_PROCESS && record.type <= DEAD_PROCESS) this.#store(record);
    }
    this.#count = count;
    this.#isAlive = isAlive;
  }

  /** Returns the record's index, or null if every id that the line could have is in use. */
  markWaiting(account: Account, pid: number): number | null {
    const id = this.#idFor(account, pid);
    const record = { ...account, type: LOGIN_PROCESS, pid, user: "LOGIN", id: id ?? "" };
    const sameId = id === undefined ? [] : this.#withId(id);
    for (const old of new Set([...this.#onLine(account), ...sameId.filter(isInUse)])) {
      // Nobody recorded the previous logout, so `last` would show that login as still running.
      if (old.type === USER_PROCESS && old.pid !== pid) {
        this.history.push(dead({ ...old, id: record.id }));
      }
      this.#replace(dead(old), old.index);
    }
    this.history.push(record);
    return id === undefined ? null : this.#replace(record, sameId[0]?.index ?? this.#count++);
  }

  /** With `wasLogin`, any USER_PROCESS record of the line counts: login may write a child's pid. */
  markDead(account: Account, pid: number, { wasLogin }: { wasLogin: boolean }): void {
    const records = this.#onLine(account).filter((record) =>
      record.pid === pid || wasLogin && record.type === USER_PROCESS || !this.#isAlive(record.pid)
    );
    for (const old of records) this.#replace(dead(old), old.index);
    // `last` pairs a logout with its login by the name of the line.
    const { line } = records.find(({ type }) => type === USER_PROCESS) ?? account;
    const id = records.find((record) => record.pid === pid)?.id ?? usualId(account.line);
    this.history.push(dead({ line, id, pid }));
  }

  /** The changed records, with neighbours together so that one write covers them. */
  changedRuns(): StoredRecord[][] {
    const runs: StoredRecord[][] = [];
    for (const index of [...this.#changed].sort((a, b) => a - b)) {
      if (!this.#changed.has(index - 1)) runs.push([]);
      runs.at(-1)!.push(this.#records.get(index)!);
    }
    return runs;
  }

  #idFor(account: Account, pid: number): Bytes | undefined {
    const fromInit = account.hasInit &&
      [...this.#records.values()].find((it) => it.pid === pid && it.type !== DEAD_PROCESS);
    if (fromInit && fromInit.id !== "") return fromInit.id;
    const isFree = (id: Bytes): boolean =>
      this.#withId(id).every((record) =>
        record.type === DEAD_PROCESS || isOnLine(record, account) || !this.#isAlive(record.pid)
      );
    return isFree(usualId(account.line))
      ? usualId(account.line)
      : spareIds(account.line).find(isFree);
  }

  #withId(id: Bytes): StoredRecord[] {
    return this.#named(id).filter((record) => record.id === id);
  }

  /** Login, or another getty, may have made a record for the line under an id of its own. */
  #onLine(account: Account): StoredRecord[] {
    const records = new Set([...this.#named(account.line), ...this.#named(account.realLine)]);
    return [...records].filter((record) => isInUse(record) && isOnLine(record, account));
  }

  #named(name: Bytes): StoredRecord[] {
    return [...this.#places.get(name) ?? []].map((index) => this.#records.get(index)!);
  }

  #replace(record: UtmpRecord, index: number): number {
    this.#store({ ...record, index });
    this.#changed.add(index);
    return index;
  }

  #store(record: StoredRecord): void {
    this.#records.set(record.index, record);
    for (const name of [record.id, record.line]) {
      this.#places.set(name, (this.#places.get(name) ?? new Set<number>()).add(record.index));
    }
  }
}

function isOnLine({ line, pid }: UtmpRecord, account: Account): boolean {
  return (line === account.line || line === account.realLine) && pid !== account.enclosingLogin;
}

function isInUse({ type }: UtmpRecord): boolean {
  return type === LOGIN_PROCESS || type === USER_PROCESS;
}

function dead({ line, id, pid }: Pick<UtmpRecord, "line" | "id" | "pid">): UtmpRecord {
  return { type: DEAD_PROCESS, pid, line, id, user: "", host: "" };
}
