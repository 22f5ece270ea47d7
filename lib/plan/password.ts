// Who gets in without a password. Every part of getty that needs to know asks `passwordOf`.

import { type Bytes, quoted } from "../text/bytes.ts";
import { loginArguments, NAME_MARK } from "./login_arguments.ts";
import type { Definition, Plan } from "./plan.ts";

export type Password =
  | { readonly kind: "asked" }
  | { readonly kind: "skipped-for-user"; readonly user: Bytes }
  | { readonly kind: "skipped-for-anyone" }
  /** A program other than login decides. `isUnasked`: it starts before any name is typed. */
  | { readonly kind: "up-to-program"; readonly program: Bytes; readonly isUnasked: boolean };

/** The parts of a Plan that `passwordOf` reads. */
export type PasswordSettings = Pick<Plan, "admission" | "login" | "ppp">;

/** Stands for the typed name. No argument can hold this byte. */
const TYPED = "\0";

/**
 * Splits a word such as `-pf` into its plain letters and the rest. The rest starts at the typed
 * name, or at a letter that takes a value in shadow's, util-linux's or BusyBox's login.
 */
const CLUSTER = /^-(?!-|$)([^dhrs\0]*)([^]*)$/;

/** Letters after `f` that are more options. Any others are a user, as in BusyBox's `-froot`. */
const MORE_OPTIONS = /^[fpH]*(h[^]*)?$/;

export function passwordOf(plan: PasswordSettings): Password {
  const { admission, login, ppp } = plan;
  if (ppp?.atOnce) return { kind: "up-to-program", program: ppp.program, isUnasked: true };

  const asksName = admission.kind === "ask";
  const { forces, user } = readArguments(loginArguments(plan, asksName ? TYPED : null));
  const program = login.programs.find((path) => !isLogin(path));
  if (forces && user?.includes(TYPED)) return { kind: "skipped-for-anyone" };
  // To another program `-f` may mean anything, unless it is there for an automatic login.
  if (forces && (program === undefined || admission.kind === "automatic")) {
    return user === null ? { kind: "skipped-for-anyone" } : { kind: "skipped-for-user", user };
  }
  if (program !== undefined) return { kind: "up-to-program", program, isUnasked: !asksName };
  return ppp
    ? { kind: "up-to-program", program: ppp.program, isUnasked: false }
    : { kind: "asked" };
}

/** Any program with the file name `login` is assumed to be login(1). */
export function isLogin(program: Bytes): boolean {
  return /(^|\/)login$/.test(program);
}

/** Whether login(1) is what a caller gets, unless they start PPP. */
export function runsLogin({ login, ppp }: PasswordSettings): boolean {
  return login.programs.every(isLogin) && !ppp?.atOnce;
}

/** Whether a caller gets something without being asked for a password, or even for a name. */
export function isOpen(password: Password): boolean {
  return password.kind === "up-to-program" ? password.isUnasked : password.kind !== "asked";
}

/** What a plan for which `isOpen` holds does, as words that "without a password" can follow. */
export function effectOf(password: Password): string {
  if (password.kind === "up-to-program") return `starts ${quoted(password.program)}`;
  return `logs in ${password.kind === "skipped-for-user" ? quoted(password.user) : "any name"}`;
}

/** Removes `-f` from `options` and `customArguments`. An automatic login's `trustOptions` stay. */
export function withoutForce(plan: Definition): Definition {
  const { options, customArguments: custom } = plan.login;
  const customArguments = custom &&
    readArguments(custom.map((word) => word.replaceAll(NAME_MARK, TYPED))).harmless
      .map((word) => word.replaceAll(TYPED, NAME_MARK));
  const login = { ...plan.login, options: readArguments(options).harmless, customArguments };
  return { ...plan, login };
}

/** Reads arguments as login's getopt would. `harmless` is the same list without any `-f`. */
function readArguments(
  words: readonly Bytes[],
): { forces: boolean; user: Bytes | null; harmless: Bytes[] } {
  const harmless: Bytes[] = [];
  const operands: Bytes[] = [];
  let forces = false;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const [, letters, rest] = CLUSTER.exec(word) ?? [];
    if (word === "--") {
      harmless.push(...words.slice(index));
      operands.push(...words.slice(index + 1));
      break;
    }
    if (letters === undefined) {
      harmless.push(word);
      if (!word.startsWith("--")) operands.push(word);
      continue;
    }
    const f = letters.indexOf("f");
    const afterF = f < 0 ? "" : letters.slice(f + 1) + rest;
    // A name inside a cluster, as in `-p\u`, could spell any option.
    const spellsOptions = rest.startsWith(TYPED);
    const user = spellsOptions ? rest : MORE_OPTIONS.test(afterF) ? null : afterF;
    forces ||= f >= 0 || spellsOptions;
    const kept = user === null ? letters.replaceAll("f", "") + rest : letters.replace(/f.*/s, "");
    if (kept !== "") harmless.push(`-${kept}`);
    if (user !== null) {
      // As a separate word, a "user" such as the second `-f` of `-f-f` would become an option.
      if (!user.startsWith("-")) harmless.push(user);
      operands.push(user);
    } else if (rest.length === 1 && index + 1 < words.length) harmless.push(words[++index]);
  }
  // Logins differ on which of several operands is the user.
  const user = operands.find((word) => word.includes(TYPED)) ?? operands[0] ?? null;
  return { forces, user, harmless };
}
