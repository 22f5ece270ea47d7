import { visible } from "../text/bytes.ts";
import type { Service } from "../plan/service.ts";
import type { Table } from "../plan/table.ts";

export type TableForm = "gettytab" | "gettydefs";

/** How a serving command line was understood. */
export interface Reading {
  readonly form: TableForm | "agetty";
  /** The reason for this form, as a clause that can follow "because". */
  readonly why: string;
  /** Null in agetty's form. */
  readonly table: Table | null;
  readonly service: Service;
}

export function formAndReason({ form, why }: Reading): string {
  return `The form is ${form} because ${visible(why)}`;
}
