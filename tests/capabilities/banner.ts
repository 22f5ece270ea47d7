// What the caller is shown.

import { name, output } from "./proof.ts";

/** A class that shows `on`, or else `off`, to a caller who types nothing. */
function shows(field, { on, off = "login: ", beside = "", ...caller }) {
  return { field, beside: `np:${beside}`, caller: { type: [], ...caller }, look: output, on, off };
}

const HOST = { beside: "lm=%h", off: "vax.example" };
const DATE = { beside: "lm=%d", facts: { time: (format, locale) => `${format} in ${locale}` } };
const FULL_DATE = "%a %b %e %H:%M:%S %Z %Y";

export const BANNER = [
  shows("lm=%t\\072 ", { on: "ttyS0: " }),
  shows("im=%s %r %m %v 5%%%q\\n", { on: "Linux 6.1.0 x86_64 #1 SMP 5%\nlogin: " }),
  shows("plain-banner", {
    beside: "im=\\E[1;32mHi\\E[m\\n",
    on: "Hi\nlogin: ",
    off: "\x1b[1;32mHi\x1b[m\nlogin: ",
  }),
  shows("co", { on: "login: \n" }),
  shows("if=/etc/issue", {
    files: { "/etc/issue": "%h \\l\n" },
    type: "\r",
    on: "vax.example ttyS0\nlogin: \r\nlogin: ",
    off: "login: \r\nlogin: ",
  }),
  shows("cl=50\\E[H", { beside: "sp#9600", on: `\x1b[H${"\0".repeat(48)}login: ` }),
  shows("cl=2.5^L", { beside: "sp#9600", on: "\f\0\0login: " }),
  shows("pc=*", { beside: "sp#300:cl=100^L", on: "\f***login: ", off: "\f\0\0\0login: " }),
  shows("cs", { beside: "tt=vt52:cl=^L", on: "<clear vt52>\flogin: ", off: "\flogin: " }),
  shows("hn=pdp", { ...HOST, on: "pdp" }),
  shows("he=##", { ...HOST, on: "x.example" }),
  shows("he=@@@########", { ...HOST, on: "vax" }),
  shows("he=my-", { ...HOST, on: "my-vax.example" }),
  shows("he=([\\^.]*)", { ...HOST, on: "vax" }),
  shows("df=%H.%M", { ...DATE, on: "%H.%M in C", off: `${FULL_DATE} in C` }),
  shows("Lo=fr_FR", { ...DATE, on: `${FULL_DATE} in fr_FR`, off: `${FULL_DATE} in C` }),
  {
    field: "iM=uptime -p",
    beside: "np:cl=^L:im=Hello",
    caller: { type: [] },
    look: ({ requests }) => requests.flatMap(({ bytes, command }) => bytes || command || []),
    on: ["\f", "uptime -p", "Hello", "login: "],
    off: ["\fHello", "login: "],
  },
  {
    field: "ub",
    beside: "np:lm=Who?",
    caller: { type: [] },
    look: ({ made }) => made("write").map(({ bytes }) => bytes),
    on: ["W", "h", "o", "?"],
    off: ["Who?"],
  },
  {
    field: "pf#2",
    caller: { type: [], at: [[1999, "junk"], [2001, "root\r"]] },
    look: name,
    on: "root",
    off: "junkroot",
  },
  {
    field: "tc=other",
    caller: { type: [], table: "other:lm=Who?:" },
    look: output,
    on: "Who?",
    off: "login: ",
  },
];
