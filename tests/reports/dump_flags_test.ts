import assert from "node:assert/strict";
import { parseGettydefs, parseGettytab } from "../../mod.ts";
import { toArray } from "../../lib/text/bytes.ts";
import { BUILT_IN_GETTYTAB } from "../../lib/formats/gettytab/built_in.ts";
import { corpusFiles, corpusTest } from "../support/corpus.ts";
import { assertFitsScreen, run, shown, withoutColour } from "./run.ts";

function dump(gettytab, line) {
  return shown(`--dump-flags ${line}`, { "/etc/gettytab": gettytab });
}

/** The rows of one section by their labels, with wrapped lines joined. */
function section(text, title) {
  const body = text.split("\n\n").find((part) => part.startsWith(title)).trimEnd();
  const rows = body.replace(/\n {11}/g, " ").split("\n").slice(1);
  return Object.fromEntries(rows.map((row) => [row.slice(2, 11).trim(), row.slice(11)]));
}

function happens(line, files) {
  return section(shown(`--dump-flags ${line}`, files), "What happens");
}

Deno.test("the three mode sets stand side by side, in stty's words and in octal", () => {
  const modes = dump("a:np:ce:ck:sp#9600:er=^H:\n", "a").split("\n\n")[2];
  assert.equal(
    modes,
    String.raw`Modes      message                name                   login
  speed    9600 8N1               9600 8N1               9600 8N1
  input    brkint icrnl ixon      -                      brkint icrnl ixon
           ixany imaxbel [iutf8]                         ixany imaxbel [iutf8]
  output   opost onlcr tab3       onlcr tab3             opost onlcr tab3
  control  cs8 cread hupcl        cs8 cread hupcl        cs8 cread hupcl
  local    isig icanon echoe      -                      isig icanon echo
           echoctl echoke iexten                         echoe echok echoctl
                                                         echoke iexten
  octal    i0#026402:o0#014005:   i1#0:o1#014004:        i2#026402:o2#014005:
           c0#02260:l0#0105023:   c1#02260:l1#0:         c2#02260:l2#0105073:
  keys     intr=^C quit=^\ erase=^H kill=^U eof=^D min=1 start=^Q stop=^S
           susp=^Z rprnt=^R discard=^O werase=^W lnext=^V
           Flags not named are off. What is in [ ] stays as the line had it.`,
  );
});

Deno.test("each capability comes with its value, its class and its line", () => {
  const text = dump("default:np:\nbase:\\\n:sp#300:\na:im=\\r\\nHi \\377:er=^H:tc=base:\n", "a");
  assert.match(text, /^Class a of \/etc\/gettytab\n/);
  assert.match(text, /^ {2}np .* default:1$/m);
  assert.match(text, /^ {2}sp#300 .* base:3$/m);
  assert.match(text, /^ {2}im="\\r\\nHi \\377" .* a:4$/m);
  assert.match(text, /^ {2}er=\^H .* a:4$/m);
});

Deno.test("capabilities that Linux ignores, and unknown ones, say so", () => {
  for (const field of ["ds=^Y", "st=^T", "mb", "cb"]) {
    assert.match(dump(`a:np:${field}:\n`, "a"), /\(ignored: .* no .*\)/, field);
  }
  assert.match(dump("a:np:constructor:\n", "a"), /constructor +unknown, and ignored/);
  assert.doesNotMatch(dump("a:np:\n", "a"), /ignored/);
});

Deno.test("the steps come in the order in which they happen", () => {
  const gettytab = 'a:np:ic="" ATZ\\r OK:ac=RING ATA\\r:rt#30:de#2:im=%h:to#60:nx=b:pp=/bin/ppp:' +
    "tt=vt100:ev=A=1:lo=/bin/other:\nb:np:sp#300:nx=a:\n";
  const steps = happens("a ttyS1", { "/etc/gettytab": gettytab });
  assert.deepEqual(
    Object.keys(steps).join(" "),
    "line modem wait banner prompt name break timeout ppp login password environ",
  );
  assert.equal(steps.line, "open /dev/ttyS1 for root alone; cut off earlier users");
  assert.match(
    steps.modem,
    /^send "ATZ\\r", expect "OK"; wait up to 30 s for a ring; expect "RING"/,
  );
  assert.equal(steps.wait, "2 s, discarding input");
  assert.match(steps.banner, /"<host>"/);
  assert.equal(steps.break, "go to b (300), back to a");
  assert.match(steps.timeout, /60 s/);
  assert.equal(steps.ppp, "run /bin/ppp if PPP frames arrive");
  assert.equal(steps.login, "/bin/other -p -- NAME");
  assert.equal(steps.environ, "TERM=vt100; A=1");
});

Deno.test("a wait for carrier is shown exactly when there is one", () => {
  assert.match(happens("std.9600 ttyS0").wait, /carrier/);
  assert.equal(happens("3wire.9600 ttyS0").wait, undefined);
});

Deno.test("an automatic login shows its -f, and no prompt", () => {
  const steps = happens("-a root ttyS0 9600");
  assert.match(steps.login, /^\/bin\/login -f (-- )?root; automatic/);
  assert.equal(steps.prompt, undefined);
});

Deno.test("a next class that is missing, or a ring without end, is told briefly", () => {
  const gettytab = Array.from({ length: 50 }, (_, n) => `c${n}:np:nx=c${n + 1}:\n`).join("");
  assert.match(happens("c0", { "/etc/gettytab": gettytab }).break, /to c8, and so on$/);
  assert.match(happens("c49", { "/etc/gettytab": gettytab }).break, /c50 is missing/);
});

Deno.test("a list of speeds shows its ring, and the way back to the first", () => {
  assert.match(happens("ttyS0 9600,2400,300").break, /^go to 2400, to 300, back to 9600/);
  assert.match(happens("--keep-baud ttyS0 9600").break, /; return to \S+ after 60 s/);
});

Deno.test("tty0 to tty63 show the virtual console's variant", () => {
  const speedOn = (port) =>
    JSON.parse(shown(`--dump-flags --json ${port} 9600`)).modes.login.ospeed;
  assert.deepEqual(["tty0", "tty63", "tty64", "ttyS1"].map(speedOn), [null, null, 9600, 9600]);
  assert.match(happens("tty1").environ, /TERM=linux/);
});

Deno.test("an inherited line also shows what would differ on a virtual console", () => {
  const title = "If the line is a virtual console";
  assert.match(section(shown("--dump-flags - 9600"), title).environ, /TERM=linux/);
  assert.ok(!shown("--dump-flags ttyS0 9600").includes(title));
});

Deno.test("what would be logged is shown", () => {
  assert.match(section(dump("a:np:sp=9600:\n", "a"), "Logged").warning, /gettytab:1:6/);
});

Deno.test("an unknown name is an error that suggests near ones", () => {
  const { output, errors, status } = run("--dump-flags std.9060");
  assert.deepEqual([output, status], ["", 1]);
  assert.match(errors, /"std\.9060".*std\.9600/s);
});

Deno.test("the JSON is ASCII, with a code unit for each byte and any key at all", () => {
  const text = dump("a:sp#9600:lm=\xc3\xb6\x7f\x9b:__proto__#1:nx=a:\n", "--json a");
  assert.match(text, /^[ -~\n]*$/);
  const { modes, capabilities, form, file, name, next, port } = JSON.parse(text);
  assert.deepEqual([form, file, name, next, port], ["gettytab", "/etc/gettytab", "a", "a", null]);
  assert.deepEqual(capabilities.lm, { value: "\xc3\xb6\x7f\x9b", class: "a", line: 1 });
  assert.deepEqual(Object.keys(capabilities).sort(), ["__proto__", "lm", "nx", "sp"]);
  assert.deepEqual(Object.keys(modes), ["message", "name", "login"]);
  assert.equal(Object.keys(modes.login).join(" "), "iflag oflag cflag lflag ispeed ospeed cc");
});

Deno.test("the JSON names the form, and has capabilities for a gettytab alone", () => {
  const files = { "/d": "x# B300 # B9600 SANE #: #x\n" };
  const results = ["default", "--gettydefs /d x", "ttyS0 9600"]
    .map((line) => JSON.parse(shown(`--dump-flags --json ${line}`, files)))
    .map((result) => [result.form, result.file, "capabilities" in result]);
  assert.deepEqual(results, [
    ["gettytab", null, true],
    ["gettydefs", "/d", false],
    ["agetty", null, false],
  ]);
});

Deno.test("login's modes are those after a name ended by CR, if a name is asked for", () => {
  const { modes } = JSON.parse(dump("a:np:nl:\n", "--json a"));
  assert.deepEqual([modes.message.iflag & 0x100, modes.login.iflag & 0x100], [0, 0x100]);
  const automatic = JSON.parse(dump("a:np:nl:al=root:\n", "--json a"));
  assert.equal(automatic.modes.login.iflag & 0x100, 0);
});

Deno.test("colour adds escape sequences and changes nothing else", () => {
  for (const line of ["--dump-flags default", "--list", "--help"]) {
    const coloured = shown(line, {}, { colour: true });
    assert.notEqual(coloured, shown(line));
    assert.equal(withoutColour(coloured), shown(line));
  }
});

/** Every usable entry fits the screen, and its octal words give the same flags in a gettytab. */
function assertPastesBack(form, bytes) {
  const table = (form === "gettytab" ? parseGettytab : parseGettydefs)(toArray(bytes));
  const words = (modes) =>
    Object.values(modes).map((set) => [set.iflag, set.oflag, set.cflag, set.lflag]);
  for (const { name } of table.list().filter(({ name }) => name !== "-" && table.modes(name))) {
    const text = shown([`--${form}`, "/table", "--dump-flags", "--", name], { "/table": bytes });
    assertFitsScreen(text);
    const fields = text.split("\nModes")[1].match(/\b[cilo][012]#0[0-7]*:/g);
    assert.equal(fields.length, 12);
    const pasted = parseGettytab(`pasted:${fields.join("")}`).modes("pasted");
    assert.deepEqual(words(pasted), words(table.modes(name)), name);
  }
}

Deno.test("the octal words of every built-in class paste back as the same modes", () => {
  assertPastesBack("gettytab", BUILT_IN_GETTYTAB);
});

corpusTest("the octal words of every real class and label paste back as the same modes", () => {
  for (const form of ["gettytab", "gettydefs"]) {
    for (const { bytes } of corpusFiles(form)) assertPastesBack(form, bytes);
  }
});

Deno.test("a flood of unknown capabilities is counted in the text, and whole in the JSON", () => {
  const fields = Array.from({ length: 250 }, (_, n) => `x${n}#1:`).join("");
  const files = { "/etc/gettytab": `a:${fields}\n` };
  assert.match(shown("--dump-flags a", files), /x199#1 .*\n {2}and 50 more/);
  const { capabilities } = JSON.parse(shown("--dump-flags --json a", files));
  assert.equal(Object.keys(capabilities).length, 250);
});

Deno.test("the reason for a form is given only where the operands fit another", () => {
  const files = {
    "/etc/gettytab": "default:np:\n2|std:sp#9600:\nconsole:sp#300:\n",
    "/etc/gettydefs": "9600# B9600 # B9600 #: #9600\n\nco# B300 # B300 #: #co\n",
  };
  const plain = ["", "std", "std ttyS0", "-L ttyS0 300", "ttyS0 300 vt100", "ttyS0 co"];
  const surprising = ["console", "2 ttyS0", "ttyS0 9600", "-L ttyS0 9600", "-N ttyS0 co", "ttyS0"];
  const explained = [...plain, ...surprising]
    .filter((line) => shown(`--dump-flags ${line}`, files).includes("The form is"));
  assert.deepEqual(explained, surprising);
});

Deno.test("--dump-flags warns of a program, a user and a group that the machine lacks", () => {
  const warnings = (options) =>
    JSON.parse(shown(`--dump-flags --json ${options} ttyS0`)).notices.map(({ message }) => message);
  assert.deepEqual(warnings("-l /bin/sh --user alice --share=dialout"), []);
  assert.deepEqual(warnings("-l sh"), []);
  assert.deepEqual(warnings("-C /bin -l ./sh"), []);
  assert.deepEqual(warnings("-C /gone"), [
    'There is no directory "/gone", so login will not start',
  ]);
  assert.deepEqual(warnings("-l /bin/sh -r /jail --user bob --share=modem"), [
    'The login program "/bin/sh" is missing or not executable under "/jail"',
    `There is no user "bob", so the line's program will not start`,
    'There is no group "modem" to share the port with',
  ]);
});

Deno.test("sharing, rings, callers, the user and hibernation are told", () => {
  const fields = "share:share-group=lab:stay-resident:ac=RING:rings#3:callers=/c:user=bbs";
  const rows = happens("a ttyS0", { "/etc/gettytab": `a:np:${fields}:\n` });
  assert.match(rows.line, /never hibernate/);
  assert.match(rows.share, /group lab; lock it at the first ring/);
  assert.match(rows.modem, /3 rings from a number that \/c allows/);
  assert.match(rows.timeout, /^hang up (60 s|1 min)/);
  assert.match(rows.login, /as the user bbs/);
});

Deno.test("--dump-flags tells of a later class with no password, and of a name that is refused", () => {
  const files = { "/etc/gettytab": "a:np:nx=b:\nb:np:nx=c:\nc:np:al=root:\nd:np:al=-p:\n" };
  assert.equal(
    happens("a ttyS0", files).password,
    'asked for by login; but the caller can reach c, which logs in "root" without one',
  );
  assert.match(happens("d ttyS0", files).login, /^none: .*getty exits$/);
});
