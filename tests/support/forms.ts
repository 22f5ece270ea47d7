// One ordinary 8-bit line at 9600 baud, as each of the three forms would set it up.

import assert from "node:assert/strict";
import { systemTest } from "./system.ts";
import { until } from "./until.ts";

const FORMS = {
  "BSD": {
    files: { "/etc/gettytab": "default:np:nc:plain-name:if=/etc/issue:\nplain:sp#9600:\n" },
    operands: (port) => ["plain", port],
  },
  "System V": {
    files: { "/etc/gettydefs": "plain# B9600 CLOCAL # B9600 SANE CLOCAL #login: #plain\n" },
    operands: (port) => ["--gettydefs", "/etc/gettydefs", port, "plain"],
  },
  "agetty": { files: {}, operands: (port) => [port, "9600"] },
};

/**
 * A `systemTest` for each form, or for those in `forms`. It is given `{system, form, line, start}`:
 * `line` is at ttyS0, and `start({args, port, ...options})` starts a getty with more arguments.
 */
export function formTest(name, fn, { forms = Object.keys(FORMS), ...options } = {}) {
  for (const form of forms) {
    systemTest(`${name} (${form})`, (system) => {
      const { files, operands } = FORMS[form];
      for (const [path, bytes] of Object.entries(files)) system.write(path, bytes);
      const start = ({ args = [], port = "ttyS0", ...options } = {}) =>
        system.getty([...args, ...operands(port)], options);
      return fn({ system, form, line: system.terminal("ttyS0"), start });
    }, options);
  }
}

/** Serves a new ttyS0 from a gettytab whose class `line` has these fields, beside `others`. */
export function serveClass(system, fields, { others = "", args = [], ...options } = {}) {
  system.write("/etc/gettytab", `default:np:nc:\nline:${fields}:\n${others}\n`);
  const line = system.terminal("ttyS0");
  return { line, getty: system.getty([...args, "line", "ttyS0"], options) };
}

/** Waits for the prompt, types, and describes the login that follows. */
export async function logIn({ line, getty }, typed = "alice\r") {
  await line.expect(/login: /i);
  line.send(typed);
  return await getty.login();
}

/** That login is to ask this user for a password. */
export function assertAsksPassword({ argv }, name = "alice") {
  assert.deepEqual(argv.slice(1).filter((word) => word !== "-p"), ["--", name]);
}

/** That nothing of the runtime's shows: a stack trace, a panic, a question or a debugger. */
export function assertNoRuntimeText(text) {
  assert.doesNotMatch(text, /Uncaught|\bat .*\.[jt]s:\d|file:\/\/|panic|Deno|Allow\?|Debugger/);
}

/** That a getty is alive and all but asleep. */
export async function assertRests(getty) {
  let cpuMs;
  // On a slow machine, the work that came before may still be going on.
  await until(() => `getty to rest; it used ${cpuMs} ms of CPU time in half a second`, async () => {
    ({ cpuMs } = await getty.usageOver(500));
    assert.equal(getty.status, null);
    return cpuMs <= 50;
  });
}
