// Control characters: as the kernel gets them, and as getty obeys them in a name.

import { modesOf, name } from "./proof.ts";

/** Each capability, its slot and its default. */
// deno-fmt-ignore
const CHARACTERS = [
  ["in", "intr", 0x03], ["qu", "quit", 0x1c], ["er", "erase", 0x7f], ["kl", "kill", 0x15],
  ["et", "eof", 0x04], ["xn", "start", 0x11], ["xf", "stop", 0x13], ["su", "susp", 0x1a],
  ["rp", "rprnt", 0x12], ["fl", "discard", 0x0f], ["we", "werase", 0x17], ["ln", "lnext", 0x16],
  ["bk", "eol", 0], ["b2", "eol2", 0],
];

function inEachSet(field, slot, { on, off }) {
  const look = (result) => [0, 1, 2].map((set) => modesOf(result, set).cc[slot]);
  return { field, look, on: [on, on, on], off: [off, off, off] };
}

export const KEYS = [
  ...CHARACTERS.map(([key, slot, off]) => inEachSet(`${key}=^A`, slot, { on: 1, off })),
  inEachSet("qu=", "quit", { on: 0, off: 0x1c }),
  inEachSet("su=\\377", "susp", { on: 0, off: 0x1a }),
  {
    field: "detect-terminal",
    caller: { type: "roox\bt\r" },
    look: (result) => modesOf(result, 2).cc.erase,
    on: 0x08,
    off: 0x7f,
  },
  { field: "er=_", caller: { type: "roox_t\r" }, look: name, on: "root", off: "roox_t" },
  { field: "kl=!", caller: { type: "xx!root\r" }, look: name, on: "root", off: "xx!root" },
  { field: "in=!", caller: { type: "xx!root\r" }, look: name, on: "root", off: "xx!root" },
  {
    field: "et=!",
    caller: { type: "ro!ot\r" },
    look: ({ outcome }) => outcome.kind,
    on: "end-of-file",
    off: "launch",
  },
];
