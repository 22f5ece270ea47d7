// Starting the program that takes a line over. Its root, directory, niceness, user and descriptors
// are one list of calls, which a getty for one line makes itself and --ttys has a child make.

import type { SystemCall } from "../../../../ffi/calls.ts";
import { accessCall, setOwner } from "../../../../ffi/files.ts";
import {
  becomeUserCalls,
  changeDirectoryCall,
  changeRootCall,
  nicenessCall,
  type Program,
} from "../../../../ffi/spawn.ts";
import { setWindowSize } from "../../../../ffi/terminal.ts";
import type { Launch } from "../../../dialogue/outcome.ts";
import { withSetting } from "../../../plan/environment.ts";
import { findLoginProgram, pathOnMachine } from "../../../plan/login_program.ts";
import { PLAIN_PLAN } from "../../../plan/plain_plan.ts";
import type { Login } from "../../../plan/plan.ts";
import { type Bytes, quoted, visible } from "../../../text/bytes.ts";
import { memoized } from "../../../text/memoized.ts";
import { findUser, ttyGroup, ttyOwner } from "../../system/accounts.ts";
import { attempting, Failure, must } from "../../system/failure.ts";
import { Batch, offLoop, type Task } from "../../system/loop.ts";
import { environment, MACHINE } from "../../system/machine.ts";
import type { Start } from "../../system/spawn.ts";

/** Lines that check the same file at the same time share one thread. */
const lookers = memoized((path: Bytes) =>
  new Batch(() => attempting(offLoop(accessCall(path))), { takesLateComers: true })
);

/** Calls faccessat on a thread first: the program may be on a file server that does not answer. */
export function* hasProgram(login: Login): Task<boolean> {
  for (const program of login.programs) {
    const path = pathOnMachine(program, login, ".");
    if (!PLAIN_PLAN.login.programs.includes(path)) yield* lookers(path).join(null);
    if (findLoginProgram({ ...login, programs: [program] }, MACHINE, ".") !== null) return true;
  }
  return false;
}

/** If no program can be run, picks the first, so that execve's error names the expected file. */
export function programOf(launch: Launch): Program {
  const { programs, title, environment } = launch;
  const path = (programs.length > 1 ? findLoginProgram(launch, MACHINE, ".") : null) ?? programs[0];
  return { path, argv: [title ?? path, ...launch.arguments], environment };
}

/** Makes the line ready for the program, and returns how to start it there. */
export function* prepareLaunch(launch: Launch, fd: number): Task<Start> {
  const { size, root, niceness } = launch;
  const directory = launch.directory ?? (root && "/");
  const calls: SystemCall[] = [];
  let program = programOf(launch);
  if (size !== null) setWindowSize(fd, size);
  if (root !== null) {
    calls.push({ ...changeRootCall(root), purpose: `change the root to ${visible(root)}` });
  }
  if (niceness !== 0) calls.push(nicenessCall(niceness));
  if (launch.user !== null) {
    const user = yield* findUser(launch.user);
    if (user === null) {
      throw new Failure(
        `There is no user ${quoted(launch.user)} to run ${visible(program.path)} as`,
      );
    }
    const purpose = `become ${visible(user.name)}`;
    const gid = yield* ttyGroup();
    must(
      `give the line to ${visible(user.name)}`,
      () => setOwner(fd, ttyOwner(user.uid, gid, user.gid)),
    );
    calls.push(...becomeUserCalls(user).map((call) => ({ ...call, purpose })));
    // HOME and the others replace what init gave us, but not what the configuration sets.
    const own = program.environment.filter((item) => !environment().includes(item));
    const items = [
      `HOME=${user.home}`,
      `USER=${user.name}`,
      `LOGNAME=${user.name}`,
      `SHELL=${user.shell}`,
    ];
    program = {
      ...program,
      environment: [...items, ...own].reduce(withSetting, program.environment),
    };
  }
  if (directory) {
    calls.push({
      ...changeDirectoryCall(directory),
      purpose: `change to the directory ${visible(directory)}`,
    });
  }
  return { before: calls, program, fd };
}
