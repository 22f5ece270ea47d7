import { type Bytes, toText } from "../text/bytes.ts";

/** Whether the user of an automatic login could be taken for an option, or is no name at all. */
export function isBadUser(user: Bytes): boolean {
  return user.startsWith("-") || !hasAlphanumeric(user);
}

/** Of any script. As a literal, the second pattern would load Unicode's tables at every start. */
export function hasAlphanumeric(name: Bytes): boolean {
  return /[A-Za-z0-9]/.test(name) || new RegExp("[\\p{L}\\p{N}]", "u").test(toText(name));
}
