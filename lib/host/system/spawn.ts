// Running a program on a descriptor, in place of this process or as its child.

import { CallList, type SystemCall } from "../../../ffi/calls.ts";
import { closeRangeCall, duplicateCall, setBlocking } from "../../../ffi/descriptors.ts";
import { closeOnExecFrom } from "../../../ffi/process.ts";
import { defaultSignalCalls } from "../../../ffi/signals.ts";
import { executeCall, fileLimitCall, type Program, startSessionCall } from "../../../ffi/spawn.ts";
import { takeControlCall } from "../../../ffi/terminal.ts";
import { visible } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { Failure, must } from "./failure.ts";
import { connectLog } from "./log.ts";
import { Notifier, sleep, startTask, type Task } from "./loop.ts";
import { awaitExit } from "./processes.ts";

export interface Start {
  readonly program: Program;
  /** Becomes the program's standard input, output and error. */
  readonly fd: number;
  /** The calls to make before the exec. */
  readonly before?: readonly SystemCall[];
}

/** The usual soft RLIMIT_NOFILE. The runtime raises it before our code runs, so the original is lost. */
const USUAL_FILE_LIMIT = 1024;

/** Undo the ignored signals and the raised file limit, which would survive exec. */
const resetCalls = memoized(
  (): SystemCall[] => [...defaultSignalCalls(), fileLimitCall(USUAL_FILE_LIMIT)],
);

/** Also clears O_NONBLOCK on `fd` at once, since programs expect blocking standard input. */
function startCalls(program: Program, fd: number): SystemCall[] {
  const purpose = `run ${visible(program.path)}`;
  setBlocking(fd, true);
  return [
    ...[0, 1, 2].map((target) => ({ ...duplicateCall(fd, target), purpose })),
    ...resetCalls(),
    { ...executeCall(program), purpose },
  ];
}

/** The calls before a failed exec may have changed our root and our user, so getty must exit. */
export class ExecFailure extends Failure {}

/** Replaces this process. */
export function execute({ before = [], program, fd }: Start): never {
  const list = new CallList([...before, ...startCalls(program, fd)]);
  connectLog();
  list.run();
  throw new ExecFailure(failureOf(list).message);
}

/** Replaces this process, and leaves it the standard input and output that it has. */
export function executeCommand(program: Program): never {
  closeOnExecFrom(3);
  const list = new CallList([...resetCalls(), {
    ...executeCall(program),
    purpose: `run ${visible(program.path)}`,
  }]);
  list.run();
  throw failureOf(list);
}

export interface Child {
  readonly pid: number;
  /** Waits until the child has called exec. Throws if it has failed instead, and reaps it. */
  started(): Task;
}

/** Starts a child that leads a session. With `isControlled`, `fd` is its controlling terminal. */
export function spawn({ before = [], program, fd }: Start, { isControlled = false } = {}): Child {
  const list = new CallList([
    startSessionCall(),
    ...isControlled ? [takeControlCall(fd)] : [],
    // Close the other lines' descriptors now, in case the child is slow to reach its exec.
    ...fd > 3 ? [closeRangeCall(3, fd - 1)] : [],
    closeRangeCall(Math.max(3, fd + 1), 2 ** 32 - 1),
    ...before,
    ...startCalls(program, fd),
  ]);
  const pid = must("start a process", () => list.runInChild());
  const done = new Notifier();
  // A separate task keeps `list` from being collected, even if nobody waits for the child.
  startTask(function* (): Task {
    // Poll, and use no pipe to detect the exec: a login must start even with no descriptor left.
    for (let ms = 1; list.isInUseByChild; ms = Math.min(2 * ms, 500)) yield* sleep(ms);
    if (list.failure() !== null) yield* awaitExit(pid);
    done.notify();
  }());
  return {
    pid,
    *started(): Task {
      yield* done.next(0);
      if (list.failure() !== null) throw failureOf(list);
    },
  };
}

function failureOf(list: CallList): Failure {
  const { purpose, error } = list.failure()!;
  return new Failure(`Cannot ${purpose}: ${error.message}`);
}
