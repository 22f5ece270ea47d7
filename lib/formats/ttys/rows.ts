// BSD's ttys(5). Whatever leaves a row's meaning in doubt is an error, since a running getty takes
// up an edit only if it has none.

import { type Bytes, quoted } from "../../text/bytes.ts";
import type { Diagnostic, Position } from "../../diagnostics/diagnostic.ts";
import { Findings, type Span } from "../../diagnostics/collector.ts";
import { savedLines } from "../../text/saved_text.ts";
import { whyNoTable } from "../../plan/table.ts";
import { namesOf } from "./ranges.ts";
import { rowOf, type WrittenRow } from "./row.ts";

/** One terminal line. The position is that of its name; a range gives a row for each name. */
export interface TtysRow extends Position, Omit<WrittenRow, "name"> {
  /** As written: under `/dev`, or a full path. */
  readonly name: Bytes;
}

export interface Ttys {
  /** Without the rows that have an error, and with at most one served row for a line. */
  readonly rows: TtysRow[];
  readonly diagnostics: Diagnostic[];
}

/** A few bytes of range could otherwise ask for any amount of memory. */
const MOST_FROM_RANGES = 65_536;
const MOST_ROWS = 500_000;
const LONGEST_NAME = 255;

export function readTtys(bytes: Bytes, file: Bytes | null): Ttys {
  const findings = new Findings(file);
  const defect = defectOf(bytes);
  if (defect !== null) {
    findings.add("error", {
      at: { line: 1, column: 1, text: "" },
      message: `The file ${defect}`,
      fix: `Save it as plain text, with rows such as: ttyS0 "/sbin/getty 3wire.9600" vt100 on`,
    });
    return { rows: [], diagnostics: findings.list() };
  }

  const rows: TtysRow[] = [];
  const servedOn = new Map<Bytes, number>();
  let fromRanges = 0;
  let hasWarnedOfRoot = false;
  for (const line of savedLines(bytes)) {
    const written = rowOf(line, findings);
    if (written === null) continue;
    if (rows.length >= MOST_ROWS) {
      const message = `The file has more than ${MOST_ROWS} rows: the rest are not read`;
      findings.add("error", { at: written.name, message });
      break;
    }
    const names = spread(written, MOST_FROM_RANGES - fromRanges, findings);
    if (names.length > 1) fromRanges += names.length;
    const { name: at, command, isGetty, type, status, secure } = written;
    for (const name of names) {
      const device = name.replace(/^\/dev\//, "");
      const earlier = servedOn.get(device);
      if (earlier !== undefined) {
        warnOfDuplicate(at, earlier, findings);
        continue;
      }
      rows.push({ line: at.line, column: at.column, name, command, isGetty, type, status, secure });
      if (!isGetty || status === "off") continue;
      servedOn.set(device, at.line);
      if (!secure && !hasWarnedOfRoot) warnOfRoot(at, findings);
      hasWarnedOfRoot ||= !secure;
    }
  }
  return { rows, diagnostics: findings.list() };
}

/** An editor empties a file before it writes it, so emptiness must not mean "serve nothing". */
function defectOf(bytes: Bytes): string | null {
  return whyNoTable(bytes) ?? (/^(\xef\xbb\xbf)?[ \t\r\n]*$/.test(bytes) ? "is empty" : null);
}

function spread({ name: at }: WrittenRow, room: number, findings: Findings): Bytes[] {
  const refuse = (cause: string, fix: string): Bytes[] => {
    findings.add("error", { at, message: `The name ${quoted(at.value)} ${cause}`, fix });
    return [];
  };
  if (at.value.length > LONGEST_NAME || !/^[!-,.-~\x80-\xff][ -~\x80-\xff]*$/.test(at.value)) {
    return refuse("cannot be a device's", `Write a name under /dev, such as "ttyS0", or a path`);
  }
  const names = namesOf(at.value);
  if (names === null) {
    return refuse("has a bad range", `Write one rising range, as in "tty[1-6]" or "ttyp[0x0-0xf]"`);
  }
  if (names.count > Math.max(room, 1)) {
    return refuse(`takes the file's ranges past ${MOST_FROM_RANGES} lines`, "Narrow the range");
  }
  return Array.from({ length: names.count }, (_, index) => names.at(index));
}

function warnOfDuplicate(at: Span, earlier: number, findings: Findings): void {
  findings.add("warning", {
    at,
    message: `Duplicate row for ${quoted(at.text)}: the one on line ${earlier} is used`,
    fix: "Remove one of them",
  });
}

function warnOfRoot(at: Span, findings: Findings): void {
  findings.add("warning", {
    at,
    message: `Leaving out "secure" does not bar root: on Linux that is up to login's pam_securetty`,
    fix: `Enable pam_securetty and list root's lines in /etc/securetty, or add "secure"`,
  });
}
