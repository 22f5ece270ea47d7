import type { Bytes } from "../../text/bytes.ts";

/** What agetty's options ask for. Whatever is absent is left as the form or the table has it. */
export interface OptionSettings {
  readonly delayMs?: number;
  readonly evict?: boolean;
  readonly remoteHost?: Bytes;
  /** With a null group, the table's `share-group` or the default applies. */
  readonly share?: { readonly group: Bytes | null };
  readonly staysResident?: boolean;
  readonly hibernates?: boolean;

  readonly localLine?: "always" | "never" | "auto";
  readonly flowControl?: boolean;
  readonly keepSpeed?: boolean;
  readonly anySpeed?: boolean;
  readonly keepControlFlags?: boolean;
  readonly eightBits?: boolean;
  readonly nulIsBreak?: boolean;

  /** System V's `-h`. */
  readonly noHangUpFirst?: boolean;
  readonly initString?: Bytes;
  readonly extractSpeed?: boolean;
  readonly awaitReturn?: boolean;
  /** Zero is no limit. */
  readonly timeoutMs?: number;

  readonly noClear?: boolean;
  readonly noNewline?: boolean;
  readonly noIssue?: boolean;
  readonly issuePaths?: readonly Bytes[];
  readonly awaitKey?: boolean;
  readonly noLoginMessage?: Bytes;
  readonly noHints?: boolean;
  readonly noHostname?: boolean;
  readonly longHostname?: boolean;

  readonly eraseKeys?: Bytes;
  readonly killKeys?: Bytes;
  readonly detectCase?: boolean;

  readonly automaticUser?: Bytes;
  /** `--autologin` or its credential was given, even if it names nobody. */
  readonly mentionsAutomaticLogin?: boolean;
  readonly skipName?: boolean;
  readonly programs?: readonly Bytes[];
  readonly customArguments?: readonly Bytes[];
  /** `--remote`: pass `-h HOST` to login, or `-H` with `--nohostname`. */
  readonly tellRemote?: boolean;
  readonly terminalType?: Bytes;
  readonly probeTerminal?: boolean;
  readonly root?: Bytes;
  readonly directory?: Bytes;
  readonly niceness?: number;
  readonly user?: Bytes;
}
