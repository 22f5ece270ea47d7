// Modems, carrier, and finding the caller's speed.

import { flagsInEachSet, log, output } from "./proof.ts";

const SPEEDS = [300, 1200, 2400, 4800, 9600]
  .map((rate) => `${rate}-baud|std.${rate}:np:sp#${rate}:`).join("\n");

const HANDSHAKE = String.raw`ic="" AT\r OK`;

const modem = (answer) => (bytes) => bytes === "\r" ? answer : "";
const speed = ({ lastModes }) => lastModes.ospeed;
const ending = ({ outcome, time }) => [outcome.kind, time];
const awaitsCarrier = ({ made }) => made("await-carrier").length > 0;

const ANSWER = String.raw`ac=RING ATA\r CONNECT`;

const RINGING = {
  type: [],
  at: [[7000, "NMBR = 5551234\r\n"], ...[1, 2, 3, 4].map((n) => [n * 6000, "\r\nRING\r\n"])],
  far: modem("CONNECT\r\n"),
};

const answeredAtRing = ({ made }) =>
  made("write")[0] ? Math.floor(made("write")[0].at / 6000) : null;

function logged(bit, on) {
  const caller = { far: modem("OK") };
  return { field: `dc#${bit}`, beside: `np:${HANDSHAKE}`, caller, look: log, on, off: [] };
}

export const CALL = [
  {
    field: HANDSHAKE,
    caller: { type: [], far: modem("OK") },
    look: ({ made }) => made("write").map(({ at, bytes }) => [at, bytes]),
    on: [[10, "A"], [20, "T"], [30, "\r"], [31, "login: "]],
    off: [[0, "login: "]],
  },
  {
    field: String.raw`ac=RING ATA\r CONNECT`,
    caller: { type: [], at: [[5000, "RING"]], far: modem("CONNECT") },
    look: (result) => [output(result), awaitsCarrier(result)],
    on: ["ATA\rlogin: ", false],
    off: ["login: RING", true],
  },
  {
    field: "ct#3",
    beside: "np:ic=OK",
    caller: { type: [] },
    look: ending,
    on: ["failure", 3000],
    off: ["failure", 10_000],
  },
  {
    field: "rt#60",
    beside: "np:ac=RING",
    caller: { type: [] },
    look: ({ outcome, time, log }) => [outcome.kind, Math.floor(time / 1000), log],
    on: ["no-ring", 60, ["recycle tty /dev/ttyS0"]],
    off: ["waiting", 0, []],
  },
  logged(1, ["chat_recv 'O' m=0", "chat_recv 'K' m=1"]),
  logged(2, ["chat_send 'AT^M'", "chat_send OK"]),
  logged(4, ["chat_expect ''", "chat_expect OK", "chat_expect 'OK'", "chat_expect OK"]),
  logged(8, [`getty_chat script='"" AT^M OK'`, "getty_chat OK"]),
  {
    field: "de#2",
    caller: { type: [], at: [[1999, "/ARQ"], [2001, "root\r"]] },
    look: ({ made, name }) => [made("write")[0].at, name],
    on: [2000, "root"],
    off: [0, "/ARQroot"],
  },
  {
    field: "rings#3",
    beside: `np:${ANSWER}`,
    caller: RINGING,
    look: answeredAtRing,
    on: 3,
    off: 1,
  },
  ...[["555", 2], ["!555", null]].map(([rule, on]) => ({
    field: "callers=/etc/callers",
    beside: `np:${ANSWER}`,
    caller: { ...RINGING, files: { "/etc/callers": rule } },
    look: answeredAtRing,
    on,
    off: 1,
  })),
  {
    field: "share",
    caller: { type: [], at: [[5000, "\r"], [6000, "root\r"]] },
    look: ({ made, name }) => [made("await-caller").length, made("write")[0].at > 5000, name],
    on: [1, true, "root"],
    off: [0, false, "root"],
  },
  {
    field: "share-group=lab",
    beside: "np:share",
    look: ({ claim }) => claim.share,
    on: { group: "lab" },
    off: { group: null },
  },
  {
    field: "any-speed",
    beside: "np:sp#115200",
    caller: { type: [], at: [[1000, "\x1c\0"]], endAt: 5000 },
    look: speed,
    on: 38400,
    off: 115200,
  },
  {
    field: "recover-modem",
    beside: `np:${HANDSHAKE}`,
    caller: { type: [], endAt: 11_000 },
    look: ({ output }) => output,
    on: "AT\r+++ATH\rAT\r+++ATH\r",
    off: "AT\r",
  },
  {
    field: "direct-cable",
    beside: "np:pp=/ppp",
    caller: { type: "CLIENT" },
    look: ({ output, launch }) => [output, launch?.programs],
    on: ["login: CLIENTCLIENTSERVER", ["/ppp"]],
    off: ["login: CLIENT\r\n", undefined],
  },
  { field: "stay-resident", look: ({ claim }) => claim.hibernates, on: "never", off: "if-safe" },
  { field: "hibernate", look: ({ claim }) => claim.hibernates, on: "always", off: "if-safe" },
  { field: "nc", look: awaitsCarrier, on: false, off: true },
  ...[["nc", "clocal"], ["hw", "crtscts"], ["two-stop-bits", "cstopb"]].map(([field, flag]) => (
    { field, look: flagsInEachSet(flag), on: [flag, flag, flag], off: ["", "", ""] }
  )),
  { field: "hc", look: flagsInEachSet("hupcl"), on: ["", "", ""], off: Array(3).fill("hupcl") },
  {
    field: "nx=300-baud",
    beside: "np:sp#1200",
    caller: { type: ["ro\0", "root\r"], table: SPEEDS },
    look: speed,
    on: 300,
    off: 1200,
  },
  ...[["\x80", 300], ["\xe6", 1200], ["\r", 2400], ["\x8d", 2400], ["x", 4800], ["\xff", 9600]]
    .map(([garbled, on]) => (
      { field: "ab", caller: { type: garbled, table: SPEEDS }, look: speed, on, off: 57600 }
    )),
  { field: "ab", caller: { type: [], table: SPEEDS }, look: speed, on: 9600, off: 57600 },
  { field: "ps", caller: { type: "xxB4800\r", table: SPEEDS }, look: speed, on: 4800, off: 57600 },
  {
    field: "ps",
    caller: { type: [] },
    look: ending,
    on: ["timeout", 300_000],
    off: ["waiting", 0],
  },
];
