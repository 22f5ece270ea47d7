import type { Bytes } from "../text/bytes.ts";
import type { HostStyle } from "../plan/template.ts";
import type { Facts } from "./facts.ts";
import { whyUnsafe } from "./host_pattern.ts";

export function hostName({ name, ifEmpty = "", length, edit }: HostStyle, facts: Facts): Bytes {
  let host = name ?? (facts.kernel().host || ifEmpty);
  if (length === "short") host = host.split(".", 1)[0];
  if (length === "canonical" && !host.includes(".")) host = facts.lookUp(host, "canonical") ?? host;
  if (edit === undefined || edit.pattern === "") return host;
  if (edit.kind === "template") return editedByTemplate(host, edit.pattern);
  // The table's checker has already logged why the pattern is unsafe.
  if (whyUnsafe(edit.pattern, host.length) !== null) return host;
  return facts.match(edit.pattern, host) ?? host;
}

/** What the template does not use up is appended, as on BSD. */
function editedByTemplate(host: Bytes, template: Bytes): Bytes {
  let used = 0;
  const edited = template.replace(/[@#]/g, (mark: Bytes): Bytes => {
    const character = host.charAt(used++);
    return mark === "@" ? character : "";
  });
  return edited + host.slice(used);
}

export function dnsDomain(facts: Facts): Bytes {
  const canonical = facts.lookUp(facts.kernel().host, "canonical") ?? "";
  const dot = canonical.indexOf(".");
  return dot < 0 ? "unknown_domain" : canonical.slice(dot + 1);
}
