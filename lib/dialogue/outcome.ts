import type { Bytes } from "../text/bytes.ts";
import type { LineModes } from "../termios/modes.ts";

/** Every way that the dialogue can end. */
export type Outcome =
  | { readonly kind: "launch"; readonly launch: Launch }
  | { readonly kind: "hang-up" | "end-of-file" | "no-ring" }
  | { readonly kind: "timeout"; readonly hangsUp: boolean }
  /** `tellCaller` is false when only a modem is listening. */
  | { readonly kind: "failure"; readonly message: string; readonly tellCaller: boolean };

/** The program that takes over the line. */
export interface Launch {
  /** The first of these that exists. */
  readonly programs: readonly Bytes[];
  /** Its `argv[0]`; null is its path. */
  readonly title: Bytes | null;
  readonly arguments: readonly Bytes[];
  readonly environment: readonly Bytes[];
  /** The line already has these modes. */
  readonly modes: LineModes;
  /** The window's size, if the terminal has told it. */
  readonly size: WindowSize | null;
  readonly root: Bytes | null;
  readonly directory: Bytes | null;
  readonly niceness: number;
  readonly user: Bytes | null;
  /** What the modem said of the caller, for the host field of utmp. */
  readonly caller: Bytes | null;
}

export interface WindowSize {
  readonly rows: number;
  readonly columns: number;
}
