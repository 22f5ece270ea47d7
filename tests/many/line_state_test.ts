// What the log says as a line goes from state to state.

import assert from "node:assert/strict";
import { LineTracker } from "../../lib/host/line/state.ts";
import { logChanges } from "../../lib/host/line/state_log.ts";

const setting = { plan: "std", isNamed: true };
const prompting = { kind: "prompting", setting, reason: null };
const absent = { kind: "absent", reason: "No such file", isExpected: false };
const held = (reason) => ({ kind: "held", reason });
const failing = { kind: "failing", reason: "No modem", retrySeconds: 60 };

const HISTORIES = {
  "a line is announced once": [[prompting, { kind: "login", setting }, prompting], ["Serving a"]],
  "an obstacle is logged once for each reason": [
    [held("By x"), held("By x"), held("By y")],
    ["By x; waiting", "By y; waiting"],
  ],
  "a port comes and goes": [
    [absent, absent, prompting, absent, absent, prompting],
    [
      "open a: No such file; waiting for it",
      "Serving a",
      "a has gone; waiting for it",
      "Serving a",
    ],
  ],
  "an expected absence is not logged": [[{ ...absent, isExpected: true }], []],
  "each failure is logged": [[failing, failing], Array(2).fill("No modem; next try on a in 60 s")],
};

for (const [name, [states, expected]] of Object.entries(HISTORIES)) {
  Deno.test(name, () => {
    const logged = [];
    const tracker = new LineTracker([logChanges("a", ({ message }) => logged.push(message))]);
    for (const state of states) tracker.enter(state);
    assert.deepEqual(logged, expected);
  });
}

Deno.test("setting a modem up again does not hide a failure", () => {
  const tracker = new LineTracker([]);
  const kinds = [{ kind: "starting" }, failing, { kind: "starting" }].map((state) => {
    tracker.enter(state);
    return tracker.state.kind;
  });
  assert.deepEqual(kinds, ["starting", "failing", "failing"]);
});
