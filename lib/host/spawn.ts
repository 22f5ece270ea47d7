// Running a program on a descriptor, in place of this process or as its child.

import { type Call, CallList } from "../../ffi/calls.ts";
import { duplicateCall, setBlocking } from "../../ffi/descriptors.ts";
import { defaultSignalCalls } from "../../ffi/signals.ts";
import {
  executeCall,
  fileLimitCall,
  type Program,
  reap,
  startSessionCall,
} from "../../ffi/spawn.ts";
import { takeControlCall } from "../../ffi/terminal.ts";
import { visible } from "../text/bytes.ts";
import { memoized } from "../text/memoized.ts";
import { attempt, Failure, must } from "./failure.ts";

/** What inits give. The runtime raises it before our code runs, so the original is lost. */
const USUAL_FILE_LIMIT = 1024;

/** What the runtime and getty change in a process, and exec would keep. */
const resetCalls = memoized(
  (): Call[] => [...defaultSignalCalls(), fileLimitCall(USUAL_FILE_LIMIT)],
);

/** The descriptor blocks from now on, as programs expect. */
export function startCalls(program: Program, fd: number): Call[] {
  const purpose = `run ${visible(program.path)}`;
  setBlocking(fd, true);
  return [
    ...[0, 1, 2].map((target) => ({ ...duplicateCall(fd, target), purpose })),
    ...resetCalls(),
    { ...executeCall(program), purpose },
  ];
}

/** Replaces this process. */
export function execute(calls: readonly Call[]): never {
  const list = new CallList(calls);
  list.run();
  throw failureOf(list);
}

/** Starts a child that leads a session, controlled by the line `fd` if one is given. Returns its pid. */
export function spawn(calls: readonly Call[], fd?: number): number {
  const control = fd === undefined ? [] : [takeControlCall(fd)];
  const list = new CallList([startSessionCall(), ...control, ...calls]);
  const pid = must("start a process", () => list.runInChild());
  if (list.failure() === null) return pid;
  attempt(() => reap(pid, { wait: true }));
  throw failureOf(list);
}

function failureOf(list: CallList): Failure {
  const { purpose, error } = list.failure()!;
  return new Failure(`Cannot ${purpose}: ${error.message}`);
}
