// Starting the program that takes a line over. Its root, directory, niceness, user and descriptors
// are one list of calls, which a getty for one line makes itself and --ttys has a child make.

import type { Call } from "../../../../ffi/calls.ts";
import { accessCall, readLink, setOwner } from "../../../../ffi/files.ts";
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
import { PLAIN_PLAN } from "../../../plan/plain_plan.ts";
import { type Bytes, quoted, visible } from "../../../text/bytes.ts";
import { memoized } from "../../../text/memoized.ts";
import { findUser, ttyGroup } from "../../system/accounts.ts";
import { attempting, Failure, must } from "../../system/failure.ts";
import { Batch, offLoop, type Task } from "../../system/loop.ts";
import { environment, MACHINE, MOST_LINKS } from "../../system/machine.ts";
import type { Start } from "../../system/spawn.ts";

/** The first of `paths` that can be run, under `root` if there is one. */
export function findProgram(paths: readonly Bytes[], root: Bytes | null): Bytes | undefined {
  return paths.find((path) => MACHINE.isProgram(root === null ? path : inRoot(root, path)));
}

/** Lines that ask about one file share one thread. */
const lookers = memoized((path: Bytes) =>
  new Batch(() => attempting(offLoop(accessCall(path))), { takesLateComers: true })
);

/** Looks on another thread first: the program may be on a file server that does not answer. */
export function* hasProgram(paths: readonly Bytes[], root: Bytes | null): Task<boolean> {
  for (const path of paths) {
    const isUsual = root === null && PLAIN_PLAN.login.programs.includes(path);
    if (!isUsual) yield* lookers((root ?? "") + path).join(null);
    if (findProgram([path], root) !== undefined) return true;
  }
  return false;
}

/** Where a path leads when `root` is the root: a link there may be absolute. */
function inRoot(root: Bytes, path: Bytes): Bytes {
  const [reached, rest]: Bytes[][] = [[], path.split("/")];
  for (let links = 0; rest.length > 0;) {
    const name = rest.shift()!;
    if (name === "..") reached.pop();
    if (["", ".", ".."].includes(name)) continue;
    const target = links < MOST_LINKS ? readLink([root, ...reached, name].join("/")) : null;
    if (target === null) reached.push(name);
    else {
      links++;
      if (target.startsWith("/")) reached.length = 0;
      rest.unshift(...target.split("/"));
    }
  }
  return [root, ...reached].join("/");
}

/** When none can be run it is the first, so that the system's error names the expected file. */
export function programOf(launch: Launch): Program {
  const { programs, root, title, environment } = launch;
  const path = (programs.length > 1 ? findProgram(programs, root) : undefined) ?? programs[0];
  return { path, argv: [title ?? path, ...launch.arguments], environment };
}

/** Makes the line ready for the program, and returns how to start it there. */
export function* prepareLaunch(launch: Launch, fd: number): Task<Start> {
  const { size, root, niceness } = launch;
  const directory = launch.directory ?? (root && "/");
  const calls: Call[] = [];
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
      () =>
        setOwner(fd, { uid: user.uid, gid: gid ?? user.gid, mode: gid === null ? 0o600 : 0o620 }),
    );
    calls.push(...becomeUserCalls(user).map((call) => ({ ...call, purpose })));
    // These replace what init gave us, but not what the configuration sets.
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
