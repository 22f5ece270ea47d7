// What `--dump-flags --json` prints and the library returns. Fields may be added, never changed.

import type { Gettytab } from "../formats/gettytab/table.ts";
import { loginModes, nameModes, USUAL_TERMINAL } from "../plan/login_modes.ts";
import { passwordOf } from "../plan/password.ts";
import type { ModeSets, Plan } from "../plan/plan.ts";
import type { Table } from "../plan/table.ts";
import type { FlagWords, Modes, ModeSet } from "../termios/modes.ts";

/** One value for each stage of a login. */
export interface Stages<T> {
  /** While the banner is written: a gettytab's set 0. */
  readonly message: T;
  /** While the name is read: set 1. */
  readonly name: T;
  /** For login: set 2. Where a name is asked for, after one in small letters ended by CR. */
  readonly login: T;
}

/** A capability that a class has, and where it got it. */
export interface Capability {
  /** A string's escapes are decoded. */
  readonly value: true | number | string;
  /** The class in which it is written, under the name that was asked for or that `tc` gave. */
  readonly class: string;
  /** The line on which it is written. */
  readonly line: number;
}

/** The resulting settings of a class, a label or a command line. */
export interface Resolution {
  /** The language that it was written in. */
  readonly form: "gettytab" | "gettydefs" | "agetty";
  /** The table's path, or null if there is none. */
  readonly file: string | null;
  /** The class or label. */
  readonly name: string;
  /** The class or label that a BREAK leads to. */
  readonly next: string | null;
  /** Of a gettytab: what the file says, after `tc` and `default`, unknown names included. */
  readonly capabilities?: Readonly<Record<string, Capability>>;
  /** Who gets in without a password: nobody, one user, any typed name, or as a program decides. */
  readonly password: "asked" | "skipped-for-user" | "skipped-for-anyone" | "up-to-program";
  /** The terminal modes. */
  readonly modes: Stages<Modes>;
  /** The bits that stay as the line had them, whatever `modes` holds there. */
  readonly kept: Stages<FlagWords>;
}

export function resolution(
  plan: Plan,
  { form, table }: { form: Resolution["form"]; table: Table | null },
): Resolution {
  const sets = shownModes(plan);
  const capabilities = form === "gettytab"
    ? (table as Gettytab).capabilities(plan.name) ?? []
    : null;
  return {
    form,
    file: table?.file ?? null,
    name: plan.name,
    next: plan.next,
    // `fromEntries` defines each key, so that `__proto__` is a name like any other.
    ...(capabilities && { capabilities: Object.fromEntries(capabilities) }),
    password: passwordOf(plan).kind,
    modes: eachStage(sets, (set) => {
      const { ispeed, ospeed, cc } = set;
      return { ...flagWords(set), ispeed, ospeed, cc: { ...cc } };
    }),
    kept: eachStage(sets, ({ kept }) => flagWords(kept)),
  };
}

export function shownModes(plan: Plan): ModeSets {
  const detected = plan.admission.kind === "ask" ? USUAL_TERMINAL : null;
  return { ...plan.modes, name: nameModes(plan), login: loginModes(plan, detected) };
}

function eachStage<T>(sets: ModeSets, view: (set: ModeSet) => T): Stages<T> {
  return { message: view(sets.message), name: view(sets.name), login: view(sets.login) };
}

function flagWords({ iflag, oflag, cflag, lflag }: FlagWords): FlagWords {
  return { iflag, oflag, cflag, lflag };
}
