import { type Bytes, toText } from "../text/bytes.ts";
import type { Plan } from "./plan.ts";

/** Stands for the name in `--login-options`. */
export const NAME_MARK = "\\u";

/** Login's arguments after `argv[0]`. `typed` is the name read at the prompt, if one was. */
export function loginArguments(
  { login, admission }: Pick<Plan, "login" | "admission">,
  typed: Bytes | null,
): Bytes[] {
  const name = admission.kind === "automatic" ? admission.user : typed;
  if (login.customArguments !== null) {
    // The option was split into words before the name is inserted, so a name cannot add a word.
    return login.customArguments
      .filter((word) => name !== null || word !== NAME_MARK)
      .map((word) => word.split(NAME_MARK).join(name ?? ""));
  }
  if (name === null) return [...login.options];
  const beforeName = admission.kind === "automatic" ? login.trustOptions : ["--"];
  return [...login.options, ...beforeName, name];
}

/** Whether the user of an automatic login could be taken for an option, or is no name at all. */
export function isBadUser(user: Bytes): boolean {
  return user.startsWith("-") || !hasAlphanumeric(user);
}

/** Accepts any alphabet. As a literal, the second pattern would load Unicode's tables at every start. */
export function hasAlphanumeric(name: Bytes): boolean {
  return /[A-Za-z0-9]/.test(name) || new RegExp("[\\p{L}\\p{N}]", "u").test(toText(name));
}
