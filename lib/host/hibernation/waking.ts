// Resumes a line from the state that was saved before a hibernation.

import { closeCall } from "../../../ffi/descriptors.ts";
import { readEvents } from "../../../ffi/inotify.ts";
import { getModes } from "../../../ffi/termios.ts";
import { carriedOver, newDialogueState } from "../../dialogue/state.ts";
import type { AccessKind } from "../line/access/access.ts";
import type { LineContext } from "../line/context.ts";
import { attempting, orNull } from "../system/failure.ts";
import { offLoop, sleep, startTask, type Task } from "../system/loop.ts";
import { SIGINT } from "../system/signals.ts";
import {
  fingerprint,
  MAY_BE_OPENED,
  openingsOf,
  Restart,
  type Resumed,
  type Saved,
} from "./saved.ts";

export function wake(
  saved: Saved,
  { context, Kind, fault }: { context: LineContext; Kind: AccessKind; fault: string | null },
): Resumed {
  const isUpgrade = saved.fingerprint !== fingerprint();
  let { session: state, checkpoint: dialogue } = saved;
  if (isUpgrade) {
    // The caller saw a prompt of the old release, and must not get in without a password now.
    const hasNewOpening = openingsOf(context.plans).some((it) => !saved.openings.includes(it));
    const isShared = context.claim.share !== null;
    if (hasNewOpening || saved.path !== context.path || saved.isShared !== isShared) {
      throw new Restart();
    }
    state = { ...state, claimed: state.claimed && { ...state.claimed, limit: null } };
    dialogue &&= carriedOver(dialogue, newDialogueState(getModes(state.claimed!.fd), fault));
  }

  // Set the new inotify watches before the last read of the old ones, so that no event is lost.
  const access = new Kind(context, state);
  let { wasOpened = false } = saved;
  for (let events; saved.inotify !== null && (events = readEvents(saved.inotify)).length > 0;) {
    wasOpened ||= events.some(({ mask }) => mask & MAY_BE_OPENED);
  }
  startTask(closeLater(saved.watched));

  const hasBytes = Boolean(orNull(() => access.line?.port.inputCount()));
  // After an upgrade, reopen a shared port: the group that may use it could have changed.
  if (wasOpened || isUpgrade && !hasBytes) access.noteMissedOpen();
  return {
    access,
    dialogue: dialogue && { ...dialogue, hasSlept: true },
    hasInput: hasBytes || SIGINT.latest() > 0,
  };
}

/** Waits until after the first echo, which `offLoop`'s new thread would delay. */
function* closeLater(descriptors: readonly number[]): Task {
  yield* sleep(20);
  for (const fd of descriptors) yield* attempting(offLoop(closeCall(fd)));
}
