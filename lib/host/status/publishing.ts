// What --status says when a line changes state.

import type { Bytes } from "../../text/bytes.ts";
import { type LineObserver, type LineSetting, type LineState, reasonOf } from "../line/state.ts";
import { publish, type StatusEntry } from "./status_file.ts";

export const STARTING = "Not ready yet: a delay or a modem's set-up comes first";

let slots = 0;

/** `whyResident` returns null if the line's getty hibernates, and undefined if the line has none. */
export function publishChanges(
  line: Bytes,
  getty: { whyResident(): string | null | undefined; isShared(): boolean },
): LineObserver {
  const slot = slots++;
  return ({ state, since }) => {
    const resident = getty.whyResident();
    const access = getty.isShared() ? "shared" : undefined;
    publish({
      slot,
      line,
      since,
      access,
      resident: resident === null ? "" : resident,
      ...fieldsOf(state),
    });
  };
}

function fieldsOf(state: LineState): Omit<StatusEntry, "slot" | "line" | "since"> {
  const reason = reasonOf(state) ?? undefined;
  switch (state.kind) {
    case "new":
    case "ended":
      return { state: null };
    case "starting":
      return { state: "listening", reason: STARTING };
    case "absent":
    case "held":
      return { state: state.kind, reason };
    case "foreign-login":
      return { state: "login", reason, login: state.login.identity };
    case "lent":
    case "failing":
      return { state: state.kind, reason, device: state.device };
    case "login":
      return {
        state: "login",
        ...settingOf(state),
        fd: undefined,
        login: state.child,
        owner: state.owner,
      };
    default:
      return { state: state.kind, reason, ...settingOf(state) };
  }
}

function settingOf(
  { setting: { plan, isNamed, ...rest } }: { setting: LineSetting },
): Partial<StatusEntry> {
  return { ...rest, class: isNamed ? plan : undefined };
}
