// The single-pass parser that every banner syntax uses.

import type { Bytes } from "../text/bytes.ts";
import type { Placeholder, Template } from "../plan/template.ts";

/** What an escape stands for, and the index just after it. */
export interface Escape {
  readonly pieces: Template;
  readonly end: number;
}

/** For each byte that can begin an escape, how to read the one at `index`. */
export type Syntax = Readonly<Partial<Record<Bytes, (text: Bytes, index: number) => Escape>>>;

/** The result has no empty text, and no two texts side by side. */
export function parseEscapes(text: Bytes, syntax: Syntax): Template {
  const template: (Bytes | Placeholder)[] = [];
  const add = (piece: Bytes | Placeholder): void => {
    const last = template.at(-1);
    if (typeof piece === "string" && typeof last === "string") {
      template[template.length - 1] = last + piece;
    } else if (piece !== "") template.push(piece);
  };

  let plainFrom = 0;
  for (let index = 0; index < text.length;) {
    const escape = syntax[text[index]]?.(text, index);
    if (escape === undefined) index++;
    else {
      add(text.slice(plainFrom, index));
      escape.pieces.forEach(add);
      index = plainFrom = escape.end;
    }
  }
  add(text.slice(plainFrom));
  return template;
}

/** What a sticky pattern matches at `index`, if anything. */
export function matchAt(pattern: RegExp, text: Bytes, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}
