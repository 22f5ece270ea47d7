// What /proc says of a process.

import { fromArray } from "../../lib/text/bytes.ts";

function read(pid, name) {
  return fromArray(Deno.readFileSync(`/proc/${pid}/${name}`));
}

function list(pid, name) {
  return [...Deno.readDirSync(`/proc/${pid}/${name}`)].map(({ name }) => name);
}

function field(text, name) {
  return text.match(new RegExp(`^${name}:?\\s+(\\S+)`, "m"))[1];
}

/** Indexed as proc(5) numbers them. */
function statFields(pid) {
  return [0, pid, 0, ...read(pid, "stat").replace(/^.*\) /s, "").split(" ").map(Number)];
}

function signalsIn(mask) {
  return [...BigInt(`0x${mask}`).toString(2)].reverse().flatMap((bit, i) => +bit ? [i + 1] : []);
}

/** Those of a list that are still there when looked at. */
function surviving(items, look) {
  return items.flatMap((item) => {
    try {
      return [look(item)];
    } catch {
      return [];
    }
  });
}

/** `{fd, path, flags}` for each open descriptor. */
export function descriptorsOf(pid) {
  return surviving(list(pid, "fd"), (fd) => ({
    fd: Number(fd),
    path: Deno.readLinkSync(`/proc/${pid}/fd/${fd}`),
    flags: parseInt(field(read(pid, `fdinfo/${fd}`), "flags"), 8),
  }));
}

/** The device number of the controlling terminal, or 0. */
export function controllingTerminalOf(pid) {
  return statFields(pid)[7];
}

/** All that a program inherits. */
export function describeProcess(pid) {
  const strings = (name) => read(pid, name).split("\0").slice(0, -1);
  const stat = statFields(pid);
  const status = read(pid, "status");
  const environment = strings("environ");
  return {
    pid,
    parent: stat[4],
    group: stat[5],
    session: stat[6],
    controllingTerminal: controllingTerminalOf(pid),
    foregroundGroup: stat[8],
    niceness: stat[19],
    program: Deno.readLinkSync(`/proc/${pid}/exe`),
    argv: strings("cmdline"),
    environment,
    env: Object.fromEntries(environment.map((item) => item.split(/=(.*)/s, 2))),
    descriptors: descriptorsOf(pid),
    ignoredSignals: signalsIn(field(status, "SigIgn")),
    blockedSignals: signalsIn(field(status, "SigBlk")),
    umask: parseInt(field(status, "Umask"), 8),
    fileLimit: Number(field(read(pid, "limits"), "Max open files")),
    root: Deno.readLinkSync(`/proc/${pid}/root`),
    cwd: Deno.readLinkSync(`/proc/${pid}/cwd`),
  };
}

/** What a process has cost so far, over all its threads. `memory` cannot be reclaimed. */
export function usageOf(pid) {
  const stat = statFields(pid);
  const status = read(pid, "status");
  const bytes = (name) => Number(field(status, name)) * 1024;
  const switches = surviving(
    list(pid, "task"),
    (task) => Number(field(read(pid, `task/${task}/status`), "voluntary_ctxt_switches")),
  );
  return {
    cpuMs: (stat[14] + stat[15]) * 10,
    wakeUps: switches.reduce((sum, count) => sum + count, 0),
    threads: switches.length,
    memory: bytes("RssAnon") + bytes("VmPTE"),
    peakResident: bytes("VmHWM"),
  };
}

/** The live processes that share a mount namespace with `pid`, other than itself. */
export function neighboursOf(pid) {
  const namespaceOf = (process) => Deno.readLinkSync(`/proc/${process}/ns/mnt`);
  const ours = namespaceOf(pid);
  if (ours === namespaceOf("self")) throw new Error("Not a private mount namespace");
  const others = list(".", "").map(Number).filter((other) => other > 0 && other !== pid);
  return surviving(others, (other) => namespaceOf(other) === ours && other).filter(Boolean);
}
