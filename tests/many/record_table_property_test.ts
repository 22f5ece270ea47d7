import assert from "node:assert/strict";
import fc from "fast-check";
import { RecordTable } from "../../lib/host/records/record_table.ts";
import { RecordType } from "../support/login_records.ts";
import { holds } from "../support/property.ts";

const { INIT_PROCESS, LOGIN_PROCESS, USER_PROCESS, DEAD_PROCESS } = RecordType;
const OURS = 10;
const isAlive = (pid) => pid < 20;

const line = fc.constantFrom("ttyUSB0", "ttyXRUSB0", "ttyCH343USB0", "tty1", "1", "pts/0", "USB0");
const record = fc.record({
  type: fc.constantFrom(1, INIT_PROCESS, LOGIN_PROCESS, USER_PROCESS, DEAD_PROCESS),
  pid: fc.constantFrom(OURS, 11, 12, 21, 22),
  line,
  id: fc.constantFrom("USB0", "1", "ts/0", "S0", "~~"),
});
const change = fc.record({ line, isWaiting: fc.boolean() });
const ids = { selector: ({ id }) => id };

Deno.test("no change to utmp harms a living record of another line, or shares an id", () =>
  holds(
    fc.property(fc.uniqueArray(record, ids), fc.array(change), (initial, changes) => {
      const file = initial.map((it, index) => ({ ...it, index, user: "", host: "" }));
      for (const { line, isWaiting } of changes) {
        const before = [...file];
        const table = new RecordTable(before, { count: file.length, isAlive });
        const account = { line, realLine: line, host: "", hasInit: false, enclosingLogin: null };
        const index = isWaiting
          ? table.markWaiting(account, OURS)
          : table.markDead(account, OURS, { wasLogin: false });
        for (const changed of table.changedRuns().flat()) file[changed.index] = changed;

        for (const old of before) {
          const isLiving = old.type !== DEAD_PROCESS && isAlive(old.pid);
          // A line that we have just taken can have no other session.
          const isOurs = old.line === line && (isWaiting || old.pid === OURS);
          if (old.type === 1 || isLiving && !isOurs) assert.equal(file[old.index], old);
        }
        const inUse = file.filter(({ type }) => type === LOGIN_PROCESS || type === USER_PROCESS);
        assert.equal(new Set(inUse.map(({ id }) => id)).size, inUse.length);
        const own = inUse.filter((it) => it.line === line && (isWaiting || it.pid === OURS));
        assert.deepEqual(own.map((it) => it.index), isWaiting ? [index] : []);
      }
    }),
  ));
