import type { Bytes } from "../text/bytes.ts";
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
    // The words were split before the name goes in, so a name is never more than one.
    return login.customArguments
      .filter((word) => name !== null || word !== NAME_MARK)
      .map((word) => word.split(NAME_MARK).join(name ?? ""));
  }
  if (name === null) return [...login.options];
  const beforeName = admission.kind === "automatic" ? login.trustOptions : ["--"];
  return [...login.options, ...beforeName, name];
}
