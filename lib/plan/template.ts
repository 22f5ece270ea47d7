import type { Bytes } from "../text/bytes.ts";

/** Text with placeholders for facts about the machine. Every banner syntax is parsed to this. */
export type Template = readonly (Bytes | Placeholder)[];

/** Something to fill in each time the text is shown. What is filled in is never scanned again. */
export type Placeholder =
  | { readonly fact: "system" | "release" | "version" | "machine" | "nis-domain" | "dns-domain" }
  | { readonly fact: "host"; readonly style: HostStyle }
  /** The device's path without `/dev/`, and its present output speed. */
  | { readonly fact: "line" | "speed" }
  /** Local time, through strftime. */
  | { readonly fact: "time"; readonly format: Bytes; readonly locale: Bytes }
  /** `3`, and `3 users`. */
  | { readonly fact: "user-count" | "users" }
  | { readonly fact: "os-release"; readonly variable: Bytes | null }
  | { readonly fact: "address"; readonly family: 4 | 6; readonly device: Bytes | null }
  | { readonly fact: "best-addresses" | "all-addresses" }
  /** A virtual console's `Hint:` line about lock keys, or nothing. */
  | { readonly fact: "lock-keys" }
  /** Terminfo's string to clear this type of terminal; null is the type in `TERM`. */
  | { readonly fact: "clear-screen"; readonly terminalType: Bytes | null };

/** How to show the host's name. An empty object shows it as the kernel has it. */
export interface HostStyle {
  /** Use this instead of the kernel's. */
  readonly name?: Bytes;
  /** Use this when the kernel's is empty. */
  readonly ifEmpty?: Bytes;
  /** Cut at the first dot, or look up the canonical name. */
  readonly length?: "short" | "canonical";
  /** `@` copies a character and `#` skips one; or a POSIX extended expression picks a part. */
  readonly edit?: { readonly kind: "template" | "regex"; readonly pattern: Bytes };
}

/** What `%h` and `%d` mean in a gettytab's text. */
export interface PercentStyle {
  readonly host: HostStyle;
  readonly dateFormat: Bytes;
  readonly locale: Bytes;
}

/** Files to show above the prompt. They are read each time, so an edit needs no restart. */
export interface Issue {
  /** Files and directories. "standard" is `issue` and `issue.d` in /etc, /run and /usr/lib. */
  readonly paths: readonly Bytes[] | "standard";
  /** agetty's backslash escapes always work. With a style, gettytab's `%` escapes work too. */
  readonly percent: PercentStyle | null;
}
