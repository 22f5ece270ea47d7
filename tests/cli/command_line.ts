// Reads command lines in this process, on a machine that has only what a test gives it.

import assert from "node:assert/strict";
import { parseCommand } from "../../lib/cli/command.ts";
import { tablesOf } from "../../lib/config/table_formats.ts";

const DEVICES = ["console", "tty1", "tty33", "tty00", "ttyS0", "ttyS1", "ttyv0", "pts/0"];

/** In `files`, an Error stands for a file that cannot be read. `reads` lists what was asked for. */
export function machineOf({ files = {}, env = {}, devices = DEVICES } = {}) {
  const reads = [];
  return {
    reads,
    readFile(path) {
      reads.push(path);
      if (!Object.hasOwn(files, path)) {
        return { ok: false, missing: true, cause: "No such file or directory" };
      }
      return files[path] instanceof Error
        ? { ok: false, missing: false, cause: files[path].message }
        : { ok: true, bytes: files[path] };
    },
    isCharacterDevice: (path) => devices.some((name) => path === `/dev/${name}`),
    isTerminal: (path) => devices.some((name) => path === `/dev/${name}` && name !== "null"),
    isProgram: (path) => path.endsWith("/bin/login"),
    readLink: () => null,
    isDirectory: (path) => path === "/home",
    hasUser: (name) => name === "alice",
    hasGroup: (name) => name === "dialout",
    variable: (name) => env[name] ?? null,
  };
}

/** Splits at blanks, as a shell would, minding single quotes. */
export function wordsOf(line) {
  return Array.from(line.matchAll(/'([^']*)'|[^ ]+/g), ([word, inner]) => inner ?? word);
}

export function command(line, { invokedAs = "/sbin/getty", ...world } = {}) {
  const machine = machineOf(world);
  return parseCommand(wordsOf(line), { invokedAs, machine, tables: tablesOf(machine) });
}

export function reading(line, world) {
  const { reading, message } = command(line, world);
  assert.ok(reading, `${line}: ${message}`);
  return reading;
}

export function plan(line, world) {
  return reading(line, world).service.plans.first;
}

/** The plans that one BREAK after another leads through, until one comes again. */
export function ring(line, world) {
  const { plans } = reading(line, world).service;
  const found = new Map();
  for (let at = plans.first; at && !found.has(at.name); at = at.next && plans.find(at.next)) {
    found.set(at.name, at);
  }
  return [...found.values()];
}

/** What is logged on the way to the first prompt, as `priority: message`. */
export function logged(line, world) {
  const { notices, plans } = reading(line, world).service;
  return [...notices, ...plans.notices(plans.first.name)]
    .map(({ priority, message }) => `${priority}: ${message}`);
}

export function assertRefused(line, pattern, { status = 2, ...world } = {}) {
  const found = command(line, world);
  assert.equal(found.kind, "refusal", line);
  assert.match(found.message, pattern);
  assert.equal(found.status, status, line);
}
