// Applies `grant` to every plan of one command line. A "doubt" is a mistake in the options or the
// table that may have hidden a `user` or an automatic login.

import type { OptionSettings } from "../formats/agetty/settings.ts";
import { type Grant, grant } from "../plan/grant.ts";
import type { Definition } from "../plan/plan.ts";
import { type Notice, type Plans, reachable } from "../plan/service.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { memoized } from "../text/memoized.ts";
import type { TableSource } from "./tables.ts";

interface Origin {
  readonly settings: OptionSettings;
  /** Null in agetty's form. */
  readonly source: TableSource | null;
  /** The class or label that was asked for. */
  readonly name: Bytes | undefined;
}

/** Returns the plans that may run, and what to log about the first. */
export function granted(
  plans: Plans<Definition>,
  origin: Origin,
): { plans: Plans<Definition>; notices: readonly Notice[] } {
  const automaticLogin = memoized(() => doubtAboutLogin(plans, origin));
  const first = grant(plans.first, { automaticLogin, user: () => doubtAboutFirstUser(origin) });
  const later = memoized((name: Bytes): Grant | null => {
    const plan = plans.find(name);
    const user = (): string | null =>
      origin.settings.user === undefined ? origin.source?.table.doubts(name).user() ?? null : null;
    return plan && grant(plan, { automaticLogin, user });
  });
  const isLater = (name: Bytes): boolean => origin.source !== null && name !== plans.first.name;
  return {
    plans: {
      first: first.plan,
      find: (name) => later(name)?.plan ?? null,
      notices: (name) => [...plans.notices(name), ...isLater(name) && later(name)?.notices || []],
    },
    notices: first.notices,
  };
}

function doubtAboutFirstUser({ settings, source, name }: Origin): string | null {
  if (source?.form !== "gettytab" || settings.user !== undefined) return null;
  // While a table is being replaced it may be missing, empty or half written. Its class may really
  // have a `user`, so the program of `-l` must not run as root.
  if (settings.programs !== undefined && source.table.start(name ?? null).trouble !== null) {
    return `class ${quoted(name ?? "default")} cannot be read, and it may have a "user"`;
  }
  return source.table.doubts(name ?? "default").user();
}

function doubtAboutLogin(
  plans: Plans<Definition>,
  { settings, source, name }: Origin,
): string | null {
  if (settings.mentionsAutomaticLogin) return "--autologin names no user";
  if (source === null) return null;
  const { table } = source;
  if (table.start(name ?? null).trouble !== null) return "the entry that was asked for is unusable";
  const linked = reachable(plans);
  // A selection by speed can lead to any entry.
  const names = linked.some(({ selection }) => selection !== null)
    ? table.entries.map(({ names }) => names[0])
    : linked.map(({ name }) => name);
  for (const entry of names) {
    const doubt = table.doubts(entry).automaticLogin();
    if (doubt !== null) return doubt;
  }
  return null;
}
