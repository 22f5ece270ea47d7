// The loop, with real descriptors, threads and signals.

import assert from "node:assert/strict";
import { now } from "../../ffi/clock.ts";
import { close, closeCall, openEvent, read, write } from "../../ffi/descriptors.ts";
import { checked, declare, pinnedCopy } from "../../ffi/libc.ts";
import { Poll, pollSet } from "../../ffi/poll.ts";
import { reap } from "../../ffi/spawn.ts";
import {
  AT_ONCE,
  Batch,
  Notifier,
  offLoop,
  runLoop,
  sleep,
  startTask,
  unless,
} from "../../lib/host/system/loop.ts";
import { exitStatus } from "../../lib/host/system/processes.ts";

const pipe = declare("pipe", ["bytes"], "int");

const EVENT = "\x01\0\0\0\0\0\0\0";

/** Runs tasks until all have ended, and returns the messages of the faults that escaped them. */
function runAll(...tasks) {
  const [faults, ended] = [[], new Notifier()];
  for (const task of tasks) {
    startTask(function* () {
      try {
        yield* task();
      } finally {
        ended.notify();
      }
    }());
  }
  runLoop(
    function* () {
      while (ended.count < tasks.length) yield* ended.next();
    }(),
    (error) => faults.push(error.message),
  );
  return faults;
}

function* failing() {
  yield AT_ONCE;
  throw new Error("fault");
}

/** A call that blocks until the descriptor is readable. */
function blockingOn(fd) {
  return {
    name: "SYS_ppoll",
    args: [pinnedCopy(new Uint8Array(pollSet([{ fd, events: Poll.POLLIN }]).buffer)), 1],
  };
}

Deno.test("a task that throws, or waits on what cannot be watched, ends alone", () => {
  let hasFinished = false;
  const faults = runAll(failing, function* () {
    yield { fd: -1, events: Poll.POLLIN };
  }, function* () {
    yield* sleep(20);
    hasFinished = true;
  });
  assert.deepEqual([hasFinished, faults.toSorted()], [true, ["Bad file descriptor", "fault"]]);
});

Deno.test("a fault of the main task ends the loop", () => {
  assert.throws(() => runLoop(failing(), () => {}), /fault/);
});

Deno.test("a task with an event goes before a queue of busy ones", () => {
  const ends = new Int32Array(2);
  checked(pipe(ends));
  const order = [];
  function* listener() {
    yield { fd: ends[0], events: Poll.POLLIN };
    order.push(read(ends[0]));
  }
  function* busy() {
    if (order.push("busy") === 1) write(ends[1], "key");
    for (const until = performance.now() + 5; performance.now() < until;);
    yield AT_ONCE;
  }
  runAll(listener, ...Array(8).fill(busy));
  ends.forEach((fd) => close(fd));
  assert.deepEqual(order.slice(0, 3), ["busy", "key", "busy"]);
});

Deno.test("a notifier wakes the tasks that wait on it, and no other", () => {
  const [news, other] = [new Notifier(), new Notifier()];
  const woken = [];
  const waiter = (name, notifier) =>
    function* () {
      yield { on: [notifier] };
      woken.push(name);
    };
  runAll(waiter("other", other), waiter("news", news), function* () {
    news.notify();
    yield* sleep(10);
    woken.push("later");
    other.notify();
  });
  assert.deepEqual(woken, ["news", "later", "other"]);
});

Deno.test("a report about a wait that is over wakes nobody", () => {
  const fd = openEvent();
  const events = runLoop(function* () {
    yield { fd, events: Poll.POLLIN, until: 0 };
    write(fd, EVENT);
    return yield { until: 0 };
  }());
  close(fd);
  assert.equal(events, 0);
});

Deno.test("a cancelled task cleans up and never runs again, even for news from before it began", () => {
  const [news, steps] = [new Notifier(), []];
  function* task() {
    try {
      for (;;) steps.push(yield {});
    } finally {
      steps.push("end");
    }
  }
  runAll(() => unless(news, task()), function* () {
    yield AT_ONCE;
    news.notify();
  });
  assert.equal(runLoop(unless(news, task(), 0)), null);
  assert.deepEqual(steps, ["end"]);
});

Deno.test("a call off the loop holds up no task, and a cancellation waits for it", () => {
  const [fd, news, steps] = [openEvent(), new Notifier(), []];
  function* caller() {
    steps.push(`result ${yield* offLoop(blockingOn(fd))}`);
    yield {};
    steps.push("went on");
  }
  const faults = runAll(() => unless(news, caller()), function* () {
    news.notify();
    yield* sleep(20);
    steps.push("other");
    write(fd, EVENT);
  });
  close(fd);
  assert.deepEqual([steps, faults], [["other", "result 1"], []]);
  assert.throws(() => runLoop(offLoop(closeCall(-1))), /Bad file descriptor/);
});

Deno.test("a batch serves all who ask before it starts, and those who ask later get the next", () => {
  const results = [];
  const batch = new Batch(function* (items) {
    yield* sleep(20);
    return items.join("");
  });
  const asker = (item, ms) =>
    function* () {
      for (let count = 0; count < ms; count++) yield AT_ONCE;
      results.push(yield* batch.join(item));
    };
  runAll(asker("a", 0), asker("b", 0), asker("c", 2));
  assert.deepEqual(results, ["ab", "ab", "c"]);
});

Deno.test("a failed waitpid is no success", () => {
  assert.throws(() => reap(1), /No child processes/);
  assert.notEqual(exitStatus(1), 0);
});

Deno.test("a task with a key to echo does not queue behind busy tasks", () => {
  const fd = openEvent();
  const order = [];
  function* busy() {
    for (const until = now() + 5; now() < until;);
    yield AT_ONCE;
    order.push("busy");
  }
  function* line() {
    yield { fd, events: Poll.POLLIN };
    order.push("line");
  }
  write(fd, EVENT);
  assert.deepEqual(runAll(line, busy, busy), []);
  close(fd);
  assert.equal(order[0], "line");
});
