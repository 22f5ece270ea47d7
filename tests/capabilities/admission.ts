// The name, who logs in, and what login gets.

import { environment, flagsInEachSet, loginArguments, name, output } from "./proof.ts";

const typing = (type) => ({ type });
const pppOrLogin = ({ launch, output }) => [launch.programs[0], ...launch.arguments, output];

const VT220 = (bytes) => bytes.includes("\x1b[6n") ? "\x1b[50;132R\x1b[?62c" : "";

export const ADMISSION = [
  {
    field: "al=guest",
    look: (result) => [loginArguments(result), output(result)],
    on: [["-p", "-f", "--", "guest"], ""],
    off: [["-p", "--", "root"], "login: root\r\n"],
  },
  {
    field: "nn",
    beside: "np:im=Hello",
    look: (result) => [loginArguments(result), output(result)],
    on: [["-p"], "Hello"],
    off: [["-p", "--", "root"], "Hellologin: root\r\n"],
  },
  {
    field: "un=guest",
    caller: typing(["\r", "root\r"]),
    look: loginArguments,
    on: ["-p", "--", "guest"],
    off: ["-p", "--", "root"],
  },
  { field: "ig", caller: typing("r o\x01ot\r"), look: name, on: "root", off: "r oot" },
  { field: "plain-name", caller: typing("a@bc#\r"), look: name, on: "a@bc#", off: "b" },
  { field: "lc", caller: typing("ROOT\r"), look: name, on: "ROOT", off: "root" },
  { field: "uc", caller: typing("Root\r"), look: name, on: "root", off: "Root" },
  {
    field: "uc",
    caller: typing("ROOT\r"),
    look: flagsInEachSet("iuclc olcuc xcase"),
    on: ["iuclc olcuc xcase", "olcuc", "iuclc olcuc xcase"],
    off: ["", "", ""],
  },
  {
    field: "to#30",
    caller: { type: [], at: [[29_000, "\0"], [31_000, "root\r"]] },
    look: ({ outcome, time }) => [outcome.kind, outcome.hangsUp, Math.round(time / 1000)],
    on: ["timeout", true, 30],
    off: ["launch", undefined, 31],
  },
  {
    field: "lo=/opt/login",
    look: ({ launch }) => [launch.title, ...launch.programs],
    on: ["login", "/opt/login"],
    off: ["login", "/bin/login", "/usr/bin/login"],
  },
  { field: "user=bbs", look: ({ launch }) => launch.user, on: "bbs", off: null },
  {
    field: "tt=vt52",
    caller: { environment: ["TERM=linux"] },
    look: environment,
    on: ["TERM=vt52"],
    off: ["TERM=linux"],
  },
  {
    field: "ev=A=1,skipped,B=2=3",
    caller: { environment: ["A=0"] },
    look: environment,
    on: ["A=1", "B=2=3"],
    off: ["A=0"],
  },
  {
    field: "probe-terminal",
    caller: { far: VT220 },
    look: ({ launch }) => [launch.size, launch.environment],
    on: [{ rows: 50, columns: 132 }, ["TERM=vt220"]],
    off: [null, []],
  },
  ...["\x7e\xff\x7d\x23\xc0\x21", "\x7e\xff\x03\xc0\x21"].map((frame) => ({
    field: "pp=/sbin/pppd",
    caller: typing([frame, "\x15root\r"]),
    look: ({ launch }) => [launch.title, launch.programs[0], ...launch.arguments],
    on: ["ppplogin", "/sbin/pppd", "/dev/ttyS0"],
    off: ["login", "/bin/login", "-p", "--", "root"],
  })),
  {
    field: "pl",
    beside: "np:pp=/sbin/pppd:im=Hello",
    look: pppOrLogin,
    on: ["/sbin/pppd", "/dev/ttyS0", ""],
    off: ["/bin/login", "-p", "--", "root", "Hellologin: root\r\n"],
  },
];
