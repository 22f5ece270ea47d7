// Checks on diagnostics that hold for any table.

import assert from "node:assert/strict";
import { savedLines } from "../../lib/text/saved_text.ts";

/** The bytes that a diagnostic marks. */
export function marked(text, { line, column, length = 1 }) {
  return [...savedLines(text)][line - 1].text.slice(column - 1, column - 1 + length);
}

/** Asserts that the text has just this finding: severity, marked bytes, and patterns for the rest. */
export function assertOnly(text, diagnostics, [severity, mark, message, fix]) {
  assert.equal(diagnostics.length, 1, JSON.stringify(diagnostics));
  const [found] = diagnostics;
  assert.deepEqual([found.severity, marked(text, found)], [severity, mark]);
  assert.match(found.message, message);
  if (fix) assert.match(found.fix, fix);
}

/** Asserts that each diagnostic points into the text, and is harmless to a terminal and a log. */
export function assertWellFormed(text, diagnostics) {
  const lines = [...savedLines(text)];
  for (const { line, column, message, fix = "" } of diagnostics) {
    assert.ok(line >= 1 && line <= Math.max(lines.length, 1), `line ${line}`);
    assert.ok(column >= 1 && column <= (lines[line - 1]?.text.length ?? 0) + 1, `column ${column}`);
    assert.match(message + fix, /^[ -~]+$/);
  }
}
