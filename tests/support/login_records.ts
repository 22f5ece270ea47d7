// The records of utmp and wtmp, as glibc lays them out.

import { fromArray, toArray } from "../../lib/text/bytes.ts";

export const RecordType = { INIT_PROCESS: 5, LOGIN_PROCESS: 6, USER_PROCESS: 7, DEAD_PROCESS: 8 };

const { size, numbers } = Deno.build.arch === "x86_64"
  ? { size: 384, numbers: { type: 0, pid: 4, session: 336, seconds: 340 } }
  : { size: 400, numbers: { type: 0, pid: 4, session: 336, seconds: 344 } };
const TEXTS = { line: [8, 40], id: [40, 44], user: [44, 76], host: [76, 332] };

/** `{type, pid, session, seconds, line, id, user, host}` for each record of a file. */
export function parseRecords(bytes) {
  return Array.from({ length: bytes.length / size }, (_, index) => {
    const record = bytes.slice(index * size, (index + 1) * size);
    const view = new DataView(toArray(record).buffer);
    return Object.fromEntries([
      ...Object.entries(numbers).map(([name, at]) => [name, view.getInt32(at, true)]),
      ...Object.entries(TEXTS).map(([name, span]) => [name, record.slice(...span).split("\0")[0]]),
    ]);
  });
}

/** One record, such as init leaves. Fields not given are zero. */
export function formatRecord(fields) {
  const record = new Uint8Array(size);
  for (const [name, value] of Object.entries(fields)) {
    if (name in TEXTS) record.set(toArray(value), TEXTS[name][0]);
    else new DataView(record.buffer).setInt32(numbers[name], value, true);
  }
  return fromArray(record);
}
