import { PLAIN_PLAN } from "../../plan/plain_plan.ts";
import type { Definition } from "../../plan/plan.ts";
import { doubtFromMistakes, type Table, type TableEntry } from "../../plan/table.ts";
import type { Bytes } from "../../text/bytes.ts";
import { LabelCatalogue } from "./catalogue.ts";
import { checkLabel } from "./check.ts";
import { planOf } from "./compile.ts";
import { choose } from "./start.ts";

/** The entry that serves when there is no gettydefs file. */
export const BUILT_IN_GETTYDEFS: Bytes = "default# B300 # B300 SANE TAB3 HUPCL #LOGIN: #default\n";

/** Reads a System V gettydefs. `file` is its path, or null for the built-in entry. Never throws. */
export function readGettydefs(bytes: Bytes, file: Bytes | null): Table {
  const catalogue = new LabelCatalogue(bytes);
  let entries: TableEntry[] | undefined;

  function plan(label: Bytes): Definition | null {
    const entry = catalogue.find(label);
    if (entry === null) return null;
    const compiled = planOf(entry);
    if (file !== null) return compiled;
    // The built-in entry is only a default, so do not wait for a carrier that the line may lack.
    return { ...compiled, call: { ...compiled.call, awaitCarrier: false } };
  }

  return {
    file,
    get entries(): readonly TableEntry[] {
      return entries ??= Array.from(
        catalogue.labels,
        ([name, { line }]) => ({ names: [name], line }),
      );
    },
    has: (label) => catalogue.labels.has(label),
    mistakeHiding: (label) => catalogue.unused(label)[0]?.error ?? null,
    plan,
    start(asked) {
      const { label, trouble } = choose(catalogue, asked, file);
      return { plan: (label === null ? null : plan(label)) ?? PLAIN_PLAN, trouble };
    },
    doubts: (label) => ({
      user: () => null,
      automaticLogin: () => doubtFromMistakes(label, checkLabel(catalogue, label, { file })),
    }),
    diagnose: (label, isProgram) => checkLabel(catalogue, label, { file, isProgram }),
  };
}
