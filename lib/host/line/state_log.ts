// What the log says when a line changes state.

import type { Notice } from "../../plan/service.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import type { Log } from "../system/log.ts";
import { type LineObserver, type LineProgress, reasonOf } from "./state.ts";

export function logChanges(path: Bytes, log: Log): LineObserver {
  const name = visible(path);
  return (latest, before) => {
    const notice = noticeOf(latest, { before, name });
    if (notice !== null) log(notice);
    if (latest.isServed && !before.isServed) log({ priority: "info", message: `Serving ${name}` });
  };
}

function noticeOf(
  { state, isServed }: LineProgress,
  { before, name }: { before: LineProgress; name: string },
): Notice | null {
  if (before.isServed && !isServed) {
    return { priority: "notice", message: `${name} has gone; waiting for it` };
  }
  if (state.kind === "failing" && state.retrySeconds !== undefined) {
    return {
      priority: "error",
      message: `${state.reason}; next try on ${name} in ${state.retrySeconds} s`,
    };
  }
  // Log no repeats: a line may retry twice a second, for days.
  if (state.kind === before.state.kind && reasonOf(state) === reasonOf(before.state)) return null;
  switch (state.kind) {
    case "absent":
      return state.isExpected
        ? null
        : { priority: "warning", message: `open ${name}: ${state.reason}; waiting for it` };
    case "held":
    case "foreign-login":
      return { priority: "warning", message: `${state.reason}; waiting` };
    case "lent":
      return { priority: "info", message: state.reason };
    case "no-carrier":
      return { priority: "notice", message: `Waiting for carrier on ${name}` };
    default:
      return null;
  }
}
