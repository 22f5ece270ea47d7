import type { Bytes } from "../lib/text/bytes.ts";
import { Open } from "./descriptors.ts";
import { checked, declare, readString } from "./libc.ts";

const c = {
  openpt: declare("posix_openpt", ["int"], "int"),
  unlockpt: declare("unlockpt", ["int"], "int"),
  ptsname: declare("ptsname", ["int"], "pointer"),
};

/** A new pseudo-terminal: its far end, which does not block, and the path of its line. */
export function openPseudoTerminal(): { farEnd: number; path: Bytes } {
  const farEnd = checked(c.openpt(Open.O_RDWR | Open.O_NOCTTY | Open.O_NONBLOCK | Open.O_CLOEXEC));
  checked(c.unlockpt(farEnd));
  return { farEnd, path: readString(c.ptsname(farEnd)) };
}
