// A getty installed on a machine that has only what a test gives it.

import assert from "node:assert/strict";
import { Refusal } from "../../lib/config/refusal.ts";
import { disableInInittab } from "../../lib/init/inittab_record.ts";
import { enableInInittab } from "../../lib/init/inittab_switch.ts";
import { machineOf, wordsOf } from "../cli/command_line.ts";

export const PROGRAM = "/usr/libexec/getty";

/** Its console is ttyS0. */
export function installationOf(world) {
  const device = (path) => path === "/dev/console" ? "/dev/ttyS0" : path;
  const isSameLine = (a, b) => device(a) === device(b);
  return { program: PROGRAM, machine: machineOf(world), isSameLine };
}

/** What follows --enable, as text or as a list. */
export function requestOf(words) {
  const [name, ...args] = Array.isArray(words) ? words : wordsOf(words);
  return { line: `/dev/${name}`, arguments: args.length === 0 ? null : args };
}

export function settingOf(
  text,
  { dialect = "sysvinit", runlevel = "2", more = [], version, ...world } = {},
) {
  const files = [{ path: "/etc/inittab", text }, ...more];
  return { dialect, version, runlevel, files, installation: installationOf(world) };
}

/** An inittab after --enable. */
export function enabled(text, words, options) {
  return enableInInittab(requestOf(words), settingOf(text, options)).changes[0]?.after ?? text;
}

/** An inittab after --disable. */
export function disabled(text, names = [], options) {
  const lines = names.map((name) => `/dev/${name}`);
  return disableInInittab(lines, settingOf(text, options)).at(-1)?.changes[0].after ?? text;
}

export function assertRefuses(work, pattern) {
  assert.throws(work, (error) => {
    assert.ok(error instanceof Refusal, error);
    assert.match(error.message, pattern);
    return true;
  });
}
