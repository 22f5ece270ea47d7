// One scripted visit to a line, whichever getty serves it.

import { wordsOf } from "../cli/command_line.ts";
import { sleep, until } from "../support/until.ts";

/** For a getty that shows nothing first: it has set its modes, and dropped what came before. */
export const READY = Symbol("ready");

export const typing = (keys) => [["login: ", keys]];

/**
 * Runs `args`, where TTY stands for the line, and returns what the caller and login were given.
 * `steps` are pairs of what to wait for and what to type; `stty` is how the line is found.
 * With `mayExit`, the program may end before it shows anything.
 */
export async function visit(system, { program, line, name }, script) {
  const { args, steps = typing("alice\r"), stty, env = { KEPT: "yes", TERM: "inherited" } } =
    script;
  if (stty) await line.stty(...wordsOf(stty));
  const words = wordsOf(args).map((word) => word.replace("TTY", name));
  const getty = system.start([program, ...words], { env, on: words.includes("-") && line });
  if (script.mayExit) await until("output or the end", () => line.output || getty.status !== null);
  for (const [wanted, typed] of getty.status === null ? steps : []) {
    if (wanted === READY) {
      await until("raw modes", () => line.modes().lflag === 0);
      await sleep(200);
    } else await line.expect(wanted);
    line.send(typed);
  }
  await until("login or the end", () => getty.status !== null || getty.isLogin);
  if (getty.status !== null) return { status: getty.status };

  const { argv, env: environment, cwd, root, niceness, controllingTerminal } = await getty.login();
  const { uid, gid, mode, rdev } = line.status();
  const { type, user, host, id } = system.utmp().find(({ pid }) => pid === getty.pid) ?? {};
  return {
    text: line.output,
    argv,
    environment,
    modes: line.modes(),
    size: line.size(),
    unread: line.unreadInput(),
    process: { cwd, root, niceness, controls: controllingTerminal === rdev },
    device: { uid, gid, mode },
    utmp: { type, user, host, id },
  };
}
