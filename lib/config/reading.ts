import type { Service } from "../plan/service.ts";
import type { Table } from "../plan/table.ts";

export const TABLE_FORMS = ["gettytab", "gettydefs"] as const;

export type TableForm = typeof TABLE_FORMS[number];

/** How a serving command line was understood. */
export interface Reading {
  readonly form: TableForm | "agetty";
  /** The reason for this form, as a clause that can follow "because". */
  readonly why: string;
  /** The operands fit another form too. Worked out only for reports. */
  readonly isSurprising: boolean;
  /** Null in agetty's form. */
  readonly table: Table | null;
  readonly service: Service;
}
