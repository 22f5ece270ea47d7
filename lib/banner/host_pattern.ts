// Which expressions for a host name are safe to give to glibc. Its regcomp writes out every repeat
// and recurses without limit, and its regexec can loop or abort. None of that can be interrupted.

import type { Bytes } from "../text/bytes.ts";

const LONGEST_PATTERN = 1024;

/**
 * Limits on the expression once its repeats are written out. regexec tries an expression without a
 * leading `^` from every byte, and an anchor anywhere but at the ends multiplies its states.
 */
const MOST_NODES = { anchored: 560, unanchored: 144, withInnerAnchor: 48 };
const MOST_EMPTY_PATHS = 512;

/**
 * The kernel's host name has at most 64 bytes. A longer one, from a table, needs a small pattern.
 */
const LONGEST_HOST = { small: 255, large: 64 };
const SMALL_NODES = 32;

/** An escape, a bracket expression, a count, or one character. */
const TOKEN = /\\[^]|\[\^?\]?(?:\[([.:=])(?:(?!\1\])[^])*\1\]|(?!\[[.:=])[^\]])*\]|\{[^}]*\}|[^]/y;

interface Size {
  readonly nodes: number;
  readonly anchors: number;
  /** Alternatives that can match nothing. Each multiplies the ways through the expression. */
  readonly emptyBranches: number;
  /** Nodes that may be left out from the start of their repeat. */
  readonly skips: number;
  readonly mayBeEmpty: boolean;
}

const EMPTY: Size = { nodes: 0, anchors: 0, emptyBranches: 0, skips: 0, mayBeEmpty: true };

/** A group that is open: its finished alternatives, the current one, and that one's last item. */
interface Group {
  branches: Size | null;
  sequence: Size;
  last: Size;
}

/** The cause, as the end of "The pattern ...", or null if the pattern is safe. */
export function whyUnsafe(pattern: Bytes, hostLength = 0): string | null {
  if (pattern.length > LONGEST_PATTERN) return "is too large";
  const outer: Group[] = [];
  let group: Group = { branches: null, sequence: EMPTY, last: EMPTY };
  const add = (item: Size): void => {
    group.sequence = followedBy(group.sequence, group.last);
    group.last = item;
  };
  const close = (): void => {
    const whole = wholeOf(group);
    group = outer.pop()!;
    add({ ...whole, nodes: whole.nodes + 2 });
  };

  const tokens = [...tokensOf(pattern)];
  for (const token of tokens) {
    if (/^\\[1-9]/.test(token)) return "has a back-reference";
    if (token === "(") {
      outer.push(group);
      group = { branches: null, sequence: EMPTY, last: EMPTY };
    } else if (token === ")" && outer.length > 0) close();
    else if (token === "|") group = { branches: wholeOf(group), sequence: EMPTY, last: EMPTY };
    else if (/^[*+?{]/.test(token)) {
      const { copies, isOptional } = repeatOf(token);
      const { nodes, anchors, emptyBranches, skips, mayBeEmpty } = group.last;
      if (token !== "?" && anchors > 0) return "repeats an anchor";
      if (token !== "?" && nodes > 0 && mayBeEmpty) return "repeats a part that can be empty";
      if (nodes * copies > MOST_NODES.anchored) return "is too large";
      group.last = {
        nodes: (nodes + 1) * copies,
        anchors,
        emptyBranches: emptyBranches * copies + Number(mayBeEmpty),
        skips: (skips + Number(isOptional)) * copies,
        mayBeEmpty: mayBeEmpty || isOptional,
      };
    } else {
      const anchors = anchorsIn(token);
      add({ ...EMPTY, nodes: 1, anchors, mayBeEmpty: anchors > 0 });
    }
  }
  // regcomp does its work before it notices a missing parenthesis.
  while (outer.length > 0) close();
  const { nodes, anchors, emptyBranches, skips } = wholeOf(group);
  // For each anchor, regcomp copies every path that leads on from it without reading a character.
  const emptyPaths = (skips + 1) * 2 ** (anchors + emptyBranches);
  const hasInnerAnchor = anchors > Number(tokens[0] === "^") + Number(tokens.at(-1) === "$");
  const isAnchored = tokens[0] === "^" && group.branches === null;
  const kind = hasInnerAnchor ? "withInnerAnchor" : isAnchored ? "anchored" : "unanchored";
  if (nodes > MOST_NODES[kind] || emptyPaths > MOST_EMPTY_PATHS) return "is too large";
  const longest = nodes > SMALL_NODES ? LONGEST_HOST.large : LONGEST_HOST.small;
  return hostLength > longest ? `is too slow for a name of more than ${longest} bytes` : null;
}

/** `\b` and `\B` count twice: glibc compiles each to a choice between two anchors. */
function anchorsIn(token: Bytes): number {
  return /^\\[bB]$/.test(token) ? 2 : Number(/^(?:[$^]|\\[<>`'])$/.test(token));
}

function* tokensOf(pattern: Bytes): Generator<Bytes> {
  for (let index = 0; index < pattern.length;) {
    TOKEN.lastIndex = index;
    const [token] = TOKEN.exec(pattern)!;
    index += token.length;
    yield token;
  }
}

/** `a+` is written out as `aa*`. glibc lets a backslash stand inside a count. */
function repeatOf(token: Bytes): { copies: number; isOptional: boolean } {
  if (token[0] !== "{") return { copies: token === "+" ? 2 : 1, isOptional: token !== "+" };
  const [least, most = least] = token.replace(/[^0-9,]/g, "").split(",").map(Number);
  return { copies: Math.max(least + 1, most), isOptional: least === 0 };
}

function followedBy(a: Size, b: Size): Size {
  return {
    nodes: a.nodes + b.nodes,
    anchors: a.anchors + b.anchors,
    emptyBranches: a.emptyBranches + b.emptyBranches,
    skips: a.skips + b.skips,
    mayBeEmpty: a.mayBeEmpty && b.mayBeEmpty,
  };
}

function wholeOf({ branches, sequence, last }: Group): Size {
  const current = followedBy(sequence, last);
  if (branches === null) return current;
  const sum = followedBy(branches, current);
  return {
    ...sum,
    nodes: sum.nodes + 1,
    emptyBranches: sum.emptyBranches + Number(sum.mayBeEmpty),
    mayBeEmpty: branches.mayBeEmpty || current.mayBeEmpty,
  };
}
