import { Collector } from "../../lib/diagnostics/collector.ts";
import { rowsOf } from "../../lib/formats/ttys/rows.ts";

export function readTtys(bytes, file) {
  const collector = new Collector(file);
  const rows = [...rowsOf(bytes, collector)];
  return { rows, diagnostics: collector.list() };
}
