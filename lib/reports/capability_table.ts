// A class's capabilities: what each says, what it means, and where it is written.

import { type Bytes, visible } from "../text/bytes.ts";
import { CAPABILITIES } from "../formats/gettytab/capabilities.ts";
import type { Capability } from "../library/resolution.ts";
import { octal } from "../termios/stty.ts";
import { type Cell, INDENT, type Paint, row, widthFor } from "./layout.ts";
import { word } from "./spelling.ts";

/** A longer field gets a line to itself. */
const LONGEST_FIELD = 20;
const WIDEST_MEANING = 40;

/** More than there are capabilities, so a longer list is mostly unknown names. */
const MOST_ROWS = 200;

const UNKNOWN = { summary: "unknown, and ignored", noEffect: null };

export function capabilityTable(
  capabilities: Readonly<Record<Bytes, Capability>>,
  paint: Paint,
): string[] {
  const all = Object.entries(capabilities);
  const rows = all.slice(0, MOST_ROWS).map(([name, { value, class: from, line }]) => ({
    field: word(name) + valueText(name, value),
    source: `${word(from)}:${line}`,
    ...CAPABILITIES.get(name) ?? UNKNOWN,
  }));
  if (rows.length === 0) return [];
  const fields = rows.map(({ field }) => field).filter(({ length }) => length <= LONGEST_FIELD);
  const fieldWidth = widthFor(["Capabilities", ...fields]);
  const meaningWidth = Math.min(widthFor(rows.map(({ summary }) => summary)), WIDEST_MEANING);
  const heading = row([
    { text: "Capabilities", width: INDENT.width + fieldWidth + meaningWidth, style: "strong" },
    { text: "class:line", style: "faint" },
  ], paint);

  const rest = all.length > MOST_ROWS
    ? [`  and ${all.length - MOST_ROWS} more, which --json shows`]
    : [];

  return heading.concat(
    rows.flatMap(({ field, summary, noEffect, source }) => {
      const standsAlone = field.length > LONGEST_FIELD;
      const left = (text: string): Cell[] => [INDENT, { text, width: fieldWidth, style: "label" }];
      const meaning: Cell[] = [{ text: summary, width: meaningWidth }, {
        text: source,
        style: "faint",
      }];
      return [
        ...(standsAlone ? row([INDENT, { text: field, style: "label" }], paint) : []),
        ...row([...left(standsAlone ? "" : field), ...meaning], paint),
        ...(noEffect
          ? row([...left(""), { text: `(ignored: ${noEffect})`, style: "faint" }], paint)
          : []),
      ];
    }),
    rest,
  );
}

function valueText(name: Bytes, value: Capability["value"]): string {
  if (value === true) return "";
  if (typeof value === "number") return `#${/^[cfilo][012]$/.test(name) ? octal(value) : value}`;
  // A single control byte is a key, so show it as ^H and not as \b.
  if (value.length === 1 && (value < " " || value === "\x7f")) return `=${visible(value)}`;
  return `=${word(value)}`;
}
