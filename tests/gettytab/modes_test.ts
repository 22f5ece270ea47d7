import assert from "node:assert/strict";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { loginModes, USUAL_TERMINAL } from "../../lib/plan/login_modes.ts";
import { DEFAULT_CHARACTERS } from "../../lib/termios/characters.ts";
import { Control, Input, Local, Output } from "../../lib/termios/flags.ts";
import { changed, NO_FLAGS } from "../../lib/termios/modes.ts";
import { planOf } from "./tables.ts";

const GROUPS = { iflag: Input, oflag: Output, cflag: Control, lflag: Local };

/** The four words that have exactly the flags named. */
function flags(names) {
  const words = { ...NO_FLAGS };
  for (const name of names.match(/\w+/g) ?? []) {
    const word = Object.keys(GROUPS).find((word) => name in GROUPS[word]);
    words[word] = (words[word] | GROUPS[word][name]) >>> 0;
  }
  return words;
}

const wordsOf = ({ iflag, oflag, cflag, lflag }) => ({ iflag, oflag, cflag, lflag });
const setsOf = (fields) => Object.values(planOf(fields).modes).map(wordsOf);
const speedsOf = (fields) => Object.values(planOf(fields).modes).map((m) => [m.ispeed, m.ospeed]);

const BASE = "BRKINT ICRNL IMAXBEL IXON IXANY OPOST ONLCR CREAD CS8 HUPCL " +
  "ISIG ICANON IEXTEN ECHOE ECHOKE ECHOCTL";

Deno.test("a screen without parity gets the three usual sets", () => {
  assert.deepEqual(setsOf("np:ce:ck"), [
    flags(`${BASE} TAB3`),
    flags("ONLCR TAB3 CREAD CS8 HUPCL"),
    flags(`${BASE} TAB3 ECHO ECHOK`),
  ]);
});

Deno.test("each switch changes its own flags and no others", () => {
  const all = (change) => [change, change, change];
  const login = (change) => ["", "", change];
  const changes = {
    hc: all("/HUPCL"),
    hw: all("CRTSCTS"),
    nc: all("CLOCAL"),
    ht: all("/TAB3"),
    nl: all("/ICRNL ONLCR"),
    uc: ["IUCLC OLCUC XCASE", "OLCUC", "IUCLC OLCUC XCASE"],
    "uc:lc": ["IUCLC OLCUC XCASE", "OLCUC", ""],
    rw: ["", `${BASE.replace("ICANON", "")}`, ""],
    ce: login("ECHOE"),
    ck: login("ECHOKE ECHOK"),
    pe: login("ECHOPRT"),
    ec: login("/ECHO"),
    xc: login("/ECHOCTL"),
    dx: login("/IXANY"),
    "cb:mb:ds=^A:st=^B": all(""),
  };
  for (const [fields, perSet] of Object.entries(changes)) {
    const expected = setsOf("").map((words, index) => {
      const [set, clear = ""] = perSet[index].split("/");
      return changed(words, { set: flags(set), clear: flags(clear) });
    });
    assert.deepEqual(setsOf(fields), expected, fields);
  }
});

Deno.test("the parity switches give framing, checking and software parity", () => {
  const parities = {
    "": ["CS8", "even"],
    "np": ["CS8", "none"],
    "np:op": ["CS8", "none"],
    "ep": ["CS7 PARENB ISTRIP INPCK IGNPAR", "even"],
    "op": ["CS7 PARENB PARODD ISTRIP INPCK IGNPAR", "odd"],
    "ap": ["CS7 PARENB ISTRIP", "even"],
    "ap:ep": ["CS7 PARENB ISTRIP IGNPAR", "even"],
    "ap:op": ["CS7 PARENB PARODD ISTRIP IGNPAR", "odd"],
    "ep:op": ["CS7 PARENB ISTRIP", "odd"],
    "ap:ep:op": ["CS7 PARENB ISTRIP", "odd"],
  };
  for (const [fields, [names, parity]] of Object.entries(parities)) {
    const { modes, printing } = planOf(`ht:${fields}`);
    assert.deepEqual(wordsOf(modes.message), flags(BASE.replace("CS8", names)), fields);
    assert.equal(modes.name.cflag & (Control.CSIZE | Control.PARENB), Control.CS8);
    assert.equal(printing.parity, parity, fields);
  }
});

Deno.test("control characters go to their slots, and empty or 0377 disables one", () => {
  const { modes } = planOf(
    "in=a:qu=b:er=c:kl=d:et=e:xn=f:xf=g:su=h:bk=i:rp=j:fl=k:we=l:ln=m:b2=nz:ds=y:st=z:f1#0",
  );
  const slots = "intr quit erase kill eof start stop susp eol rprnt discard werase lnext eol2";
  const cc = Object.fromEntries(slots.split(" ").map((slot, index) => [slot, 97 + index]));
  for (const set of Object.values(modes)) {
    assert.deepEqual(set.cc, { ...DEFAULT_CHARACTERS, ...cc });
  }
  assert.deepEqual(planOf("er=:kl=\\377").modes.login.cc, {
    ...DEFAULT_CHARACTERS,
    erase: 0,
    kill: 0,
  });
});

Deno.test("speeds may be split, unusual, old codes or left alone", () => {
  const speeds = {
    "": [null, null],
    "sp#0": [null, null],
    "sp#250000": [250000, 250000],
    "sp#1200:is#75": [75, 1200],
    "os#300:is#0": [null, 300],
    "sp#13": [9600, 9600],
    "is#19:os#38": [19200, 38400],
    "sp#7200": [7200, 7200],
  };
  for (const [fields, pair] of Object.entries(speeds)) {
    assert.deepEqual(speedsOf(fields), [pair, pair, pair], fields);
  }
  const { login } = readGettytab("default:is#75:\nx:sp#300:\n", null).plan("x").modes;
  assert.deepEqual([login.ispeed, login.ospeed], [75, 300]);
});

Deno.test("four exact words replace one set, and fewer are ignored", () => {
  const exact = { cflag: 0x800000b0, iflag: 0xffffffff, lflag: 0, oflag: 5 };
  const fields = "c1#0x800000b0:i1#0xffffffff:l1#0:o1#5:f1#040:nc:c2#0xb0:i2#0:l2#0";
  assert.deepEqual(setsOf(fields), [setsOf("nc")[0], exact, setsOf("nc")[2]]);
  const inherited = readGettytab("default:c1#0x800000b0:o1#5:\nx:i1#0xffffffff:l1#0:\n", null);
  assert.deepEqual(wordsOf(inherited.plan("x").modes.name), exact);
});

Deno.test("a speed code in an exact word counts only where no speed is given", () => {
  const words = "i1#0:l1#0:o1#0";
  assert.deepEqual(speedsOf(`c1#0xbd:${words}`), [[null, null], [9600, 9600], [9600, 9600]]);
  assert.deepEqual(speedsOf(`c1#0x000710b2:${words}`)[1], [300, 115200]);
  assert.deepEqual(speedsOf(`c1#0xbd:${words}:sp#300`)[1], [300, 300]);
  assert.deepEqual(speedsOf(`c1#0x10b0:${words}`)[1], [null, null]);
  assert.equal(setsOf(`c1#0x000710b2:${words}`)[1].cflag, 0xb0);
});

Deno.test("words with BSD's bits are translated", () => {
  assert.deepEqual(setsOf("c2#0xcb00:i2#0x704:l2#0x5cf:o2#7")[2], {
    cflag: 0xcb0,
    iflag: 0x1504,
    lflag: 0x8a3b,
    oflag: 0x1805,
  });
  assert.deepEqual(setsOf("c0#045400:i0#04000:l0#0:o0#0")[0], flags("CS8 CREAD HUPCL IXANY"));
  assert.deepEqual(
    setsOf("c0#0x33e00:i0#0x1000:l0#0x80400020:o0#0x78")[0],
    flags("CS7 CSTOPB CREAD PARENB PARODD CRTSCTS IUCLC NOFLSH TOSTOP ECHOPRT OCRNL ONOCR ONLRET"),
  );
});

Deno.test("old mode words convert to termios", () => {
  const cbreak = "BRKINT IXON IMAXBEL ISIG IEXTEN";
  const cooked = `${cbreak} ICRNL ONLCR ICANON ECHO`;
  const seven = "ISTRIP OPOST CS7 PARENB HUPCL";
  const words = {
    "040": "IXANY CS8 HUPCL",
    "0302": `${cbreak} ${seven} IXANY`,
    "06330": `${cooked} ${seven} IXANY TAB3`,
    "0131": `${cooked} ${seven} IXANY INPCK IXOFF PARODD`,
    "030": `${cooked} ${seven} IXANY`,
    "010734": `${cooked} ${seven} IXANY IUCLC OLCUC XCASE NL1 CR1`,
    "0x200098": `${cooked} ISTRIP INPCK IXANY CS8 HUPCL`,
    "0x9000018": `${cooked} IXANY OPOST CS8`,
    "0x540400d8": `${cooked} ${seven} ECHOE ECHOK ECHOKE ECHOCTL`,
    "0x8042e464": "IXANY CS8 HUPCL NOFLSH TOSTOP ECHOPRT BS1 FF1 VT1 CR2 TAB1",
    "040:nc:hw": "IXANY CS8 HUPCL CLOCAL CRTSCTS",
  };
  for (const [word, names] of Object.entries(words)) {
    for (const set of [0, 1, 2]) {
      assert.deepEqual(setsOf(`f${set}#${word}`)[set], flags(`${names} CREAD`), word);
    }
  }
});

Deno.test("a delay names an algorithm, or rounds up to one", () => {
  const delays = [
    ["cd", "carriageReturn", { 0: 0, 1: 1, 2: 2, 3: 3, 4: 1, 83: 1, 84: 2, 166: 2, 167: 3 }, "CR"],
    ["nd", "newline", { 0: 0, 1: 1, 2: 2, 3: 3, 4: 2, 100: 2, 101: 3 }, "NL1"],
    ["td", "tab", { 0: 0, 1: 1, 2: 2, 3: 3, 4: 1, 100: 1, 101: 2 }, "TAB"],
    ["fd", "formFeed", { 0: 0, 1: 1, 1000: 1 }, "FF1 VT1"],
  ];
  for (const [name, kind, algorithms, bits] of delays) {
    for (const [value, algorithm] of Object.entries(algorithms)) {
      const { printing, modes } = planOf(`ht:${name}#${value}`);
      const names = algorithm === 0 ? "" : bits.endsWith("1") ? bits : bits + algorithm;
      assert.equal(printing.delays[kind], algorithm, `${name}#${value}`);
      assert.equal(modes.login.oflag, flags(`OPOST ONLCR ${names}`).oflag, `${name}#${value}`);
    }
  }
  assert.equal(planOf("td#1").printing.delays.tab, 0);
  assert.deepEqual([1, 2].map((n) => setsOf(`bd#${n}`)[2].oflag & Output.BS1), [Output.BS1, 0]);
});

Deno.test("the name adjusts login's modes, unless they are given in numbers", () => {
  const after = (fields) => loginModes(planOf(fields), USUAL_TERMINAL);
  assert.deepEqual(after("nl:uc"), after(""));
  assert.deepEqual(wordsOf(after("uc:c2#0xb0:i2#0x200:l2#0:o2#0")), flags("CS8 CREAD IUCLC"));
  assert.deepEqual(wordsOf(after("f2#040")), flags("CS8 CREAD HUPCL IXANY"));
});

Deno.test("IUTF8 is left as found, except in a raw or overridden set", () => {
  const kept = (fields) => Object.values(planOf(fields).modes).map(({ kept }) => kept.iflag !== 0);
  assert.deepEqual(kept(""), [true, false, true]);
  assert.deepEqual(kept("rw:f2#0"), [true, true, false]);
});
