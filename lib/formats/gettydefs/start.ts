// Chooses the entry that a line starts with. After a mistake, the line must ask for a password.

import { passwordOf } from "../../plan/password.ts";
import { type Bytes, quoted, visible } from "../../text/bytes.ts";
import type { LabelCatalogue } from "./catalogue.ts";
import { planOf } from "./compile.ts";
import { nextOf } from "./entries.ts";

export interface LabelChoice {
  /** Null when no entry is safe as a fallback. */
  readonly label: Bytes | null;
  readonly trouble: string | null;
}

const FALLBACK = "a line gets a plain login at its own speed";

/**
 * The most next labels that are followed. A longer chain counts as unsafe, to avoid a slow start.
 */
const LONGEST_RING = 128;

export function choose(
  catalogue: LabelCatalogue,
  asked: Bytes | null,
  file: Bytes | null,
): LabelChoice {
  if (catalogue.defect !== null) {
    const trouble = `The file ${visible(file ?? "gettydefs")} ${catalogue.defect}, so ${FALLBACK}`;
    return { label: null, trouble };
  }
  const label = asked ?? catalogue.firstLabel;
  if (catalogue.labels.has(label)) return { label, trouble: null };

  const [broken] = catalogue.unused(label);
  const cause = broken === undefined
    ? `There is no gettydefs entry ${quoted(label)}`
    : `The gettydefs entry ${quoted(label)} on line ${broken.start.line} is invalid`;
  const [first] = catalogue.labels.keys();
  return leadsOnlyToLogin(catalogue, first)
    ? { label: first, trouble: `${cause}: using ${quoted(first)}` }
    : { label: null, trouble: `${cause}, so ${FALLBACK}` };
}

/**
 * Any caller can send BREAK, so every entry in the chain of next labels must ask for a password.
 */
function leadsOnlyToLogin(catalogue: LabelCatalogue, first: Bytes): boolean {
  const seen = new Set<Bytes>();
  for (let label: Bytes | null = first; label !== null && !seen.has(label);) {
    if (seen.size === LONGEST_RING) return false;
    seen.add(label);
    const entry = catalogue.find(label);
    const plan = entry && planOf(entry);
    if (plan && (plan.admission.kind !== "ask" || passwordOf(plan).kind !== "asked")) return false;
    label = entry && nextOf(entry);
  }
  return true;
}
