import type { Service } from "../plan/service.ts";
import type { Table } from "../plan/table.ts";

export const TABLE_FORMS = ["gettytab", "gettydefs"] as const;

export type TableForm = typeof TABLE_FORMS[number];

/** How a serving command line was understood. */
export interface Reading {
  readonly form: TableForm | "agetty";
  /** The reason for this form, as a clause that can follow "because". */
  readonly why: string;
  /** The operands could be read in another form too. Always false for a login. */
  readonly isSurprising: boolean;
  /** Null in agetty's form. */
  readonly table: Table | null;
  readonly service: Service;
}
