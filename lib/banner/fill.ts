import type { Placeholder, Template } from "../plan/template.ts";
import type { Bytes } from "../text/bytes.ts";
import { memoized } from "../text/memoized.ts";
import { allAddresses, bestAddresses, oneAddress } from "./addresses.ts";
import type { Facts } from "./facts.ts";
import { dnsDomain, hostName } from "./host_name.ts";

/**
 * A two-byte escape can expand to thousands of bytes, so the result is cut at about this length.
 */
const LONGEST_TEXT = 4 * 1024 * 1024;

export function fill(template: Template, facts: Facts): Bytes {
  const texts: Bytes[] = [];
  const textOnce = memoized((placeholder: Placeholder) => textOf(placeholder, facts));
  let length = 0;
  for (const piece of template) {
    const text = typeof piece === "string" ? piece : textOnce(piece);
    texts.push(text);
    length += text.length;
    if (length >= LONGEST_TEXT) break;
  }
  return texts.join("");
}

/** False for facts that change all the time, such as the clock. They cause no redraw. */
export function isSteady({ fact }: Placeholder): boolean {
  return fact !== "time" && fact !== "user-count" && fact !== "users" && fact !== "lock-keys";
}

function textOf(placeholder: Placeholder, facts: Facts): Bytes {
  switch (placeholder.fact) {
    case "system":
    case "release":
    case "version":
    case "machine":
      return facts.kernel()[placeholder.fact];
    case "nis-domain":
      return facts.kernel().domain;
    case "dns-domain":
      return dnsDomain(facts);
    case "host":
      return hostName(placeholder.style, facts);
    case "line":
      return facts.line();
    case "speed":
      return String(facts.speed());
    case "time":
      return facts.time(placeholder.format, placeholder.locale);
    case "user-count":
      return String(facts.userCount());
    case "users":
      return users(facts.userCount());
    case "os-release":
      return osRelease(placeholder.variable, facts);
    case "address":
      return oneAddress(placeholder, facts);
    case "best-addresses":
      return bestAddresses(facts.addresses());
    case "all-addresses":
      return allAddresses(facts.addresses());
    case "lock-keys":
      return lockKeyHint(facts);
    case "clear-screen":
      return facts.clearString(placeholder.terminalType);
  }
}

function users(count: number): Bytes {
  return count === 1 ? "1 user" : `${count} users`;
}

function osRelease(variable: Bytes | null, facts: Facts): Bytes {
  if (variable === null) return facts.osRelease("PRETTY_NAME") || facts.kernel().system;
  const value = facts.osRelease(variable) ?? "";
  return variable === "ANSI_COLOR" && value !== "" ? `\x1b[${value}m` : value;
}

function lockKeyHint(facts: Facts): Bytes {
  const keys = facts.lockKeys();
  if (keys === null) return "";
  const hints: Bytes[] = [];
  if (keys.num !== facts.expectsNumLock()) hints.push(keys.num ? "Num Lock on" : "Num Lock off");
  if (keys.caps) hints.push("Caps Lock on");
  if (keys.scroll) hints.push("Scroll Lock on");
  return hints.length === 0 ? "" : `Hint: ${hints.join(", ")}\n\n`;
}
