import { Collector } from "../diagnostics/collector.ts";
import { matchesPath } from "../formats/ttys/names.ts";
import { rowsOf } from "../formats/ttys/rows.ts";
import { TABLE_LIMIT } from "../plan/table.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Machine } from "./machine.ts";
import { portPath } from "./ports.ts";
import { USUAL_FILES } from "./tables.ts";

/** The terminal type that /etc/ttys gives a port. A row for the port itself wins over a pattern. */
export function listedType(port: Bytes, machine: Machine): Bytes | null {
  const content = machine.readFile(USUAL_FILES.ttys, TABLE_LIMIT);
  if (!content.ok) return null;
  let fromPattern: Bytes | null = null;
  for (const row of rowsOf(content.bytes, new Collector(null))) {
    const path = portPath(row.name);
    if (path === null) continue;
    if (path === port) return row.type;
    if (row.namedBy === "pattern" && matchesPath(path, port)) fromPattern ??= row.type;
  }
  return fromPattern;
}
