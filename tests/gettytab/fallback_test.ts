import assert from "node:assert/strict";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { PLAIN_PLAN } from "../../lib/plan/plain_plan.ts";
import { Control, Local } from "../../lib/termios/flags.ts";
import { framingOf } from "../../lib/termios/modes.ts";

const start = (text, name = "x") => readGettytab(text, "/etc/gettytab").start(name);

Deno.test("the fallback looks like default, but is a password prompt on the line as found", () => {
  const { plan } = start(
    "default:sp#1200:is#300:ep:hw:al=root:nn:pp=/p:pl:ic=a:ac=b:ab:ps:nx=default:uc:ec:f0#0:" +
      "c2#0:i2#0:l2#0:o2#0:de#9:lm=who? :lo=/bin/other:tt=vt52:ev=A=b:to#7:\n",
  );
  assert.deepEqual(plan.admission, { kind: "ask" });
  assert.deepEqual([plan.next, plan.selection, plan.ppp], [null, null, null]);
  assert.deepEqual(plan.call, PLAIN_PLAN.call);
  assert.deepEqual([plan.printing.parity, plan.editing.capitals], ["none", "fold"]);
  for (const { cflag, ispeed, ospeed, kept } of Object.values(plan.modes)) {
    assert.deepEqual([framingOf(cflag), ispeed, ospeed], ["8N1", null, null]);
    assert.deepEqual([kept.cflag, cflag & Control.CRTSCTS], [Control.CLOCAL, 0]);
  }
  assert.ok(plan.modes.login.lflag & Local.ECHO);
  assert.deepEqual(plan.greeting.prompt, ["who? "]);
  const { programs, terminalType, environment } = plan.login;
  assert.deepEqual([programs, terminalType, environment], [["/bin/other"], "vt52", ["A=b"]]);
  assert.equal(plan.timeout.ms, 7000);
});

Deno.test("the built-in default stands in for one that is missing or broken", () => {
  for (const text of ["", "y:np:\n", "default:if=/other:tc=none:\n"]) {
    const { plan } = start(text);
    assert.deepEqual([plan.greeting.issue.paths, plan.editing.moreKillKeys], [["/etc/issue"], ""]);
  }
});

Deno.test("a broken default still gives its classes their parity and nc, and nothing else", () => {
  const wiring = (fields) => {
    const { printing, call, admission } = start(`default:${fields}:tc=none:\nx:sp#9600:\n`).plan;
    return [printing.parity, call.awaitCarrier, admission.kind];
  };
  assert.deepEqual(wiring("np:nc:al=root"), ["none", false, "ask"]);
  assert.deepEqual(wiring("op"), ["odd", true, "ask"]);
  assert.deepEqual(wiring("ht"), ["none", true, "ask"]);
});

Deno.test("the trouble names the cause", () => {
  assert.equal(start("x:np:\n").trouble, null);
  assert.equal(start("default:np:\n", null).trouble, null);
  assert.equal(start("y:np:\n").trouble, `There is no class "x" in /etc/gettytab`);
  assert.match(start("x:np:\n", null).trouble, /no class "default"/);
  assert.match(start("").trouble, /has none/);
  assert.match(start("x:tc=y:\ny:tc=z:\n").trouble, /gettytab:2: Class "y" includes "z"/);
  assert.match(start("x:tc=x:\n").trouble, /loop: x -> x/);
  assert.match(start("x:np:\n\0\0").trouble, /binary/);
  assert.match(start("\xff\xfex\0:\0").trouble, /UTF-16/);
  assert.match(start("y:\n", "\x1b[2J").trouble, /^[ -~]+$/);
});

Deno.test("a class that the file plainly stops in is not used", () => {
  const whole = "x|three wires:\\\n\t:np:nc:sp#115200:\n";
  for (const end of ["x|three", ":\\", ":\\\n", "\n\t", ":n", ":sp", ":sp#", ":sp#1152"]) {
    const text = whole.slice(0, whole.indexOf(end) + end.length);
    assert.match(start(text).trouble, /cut short/, text);
  }
});

Deno.test("no cut in a file turns one automatic login into another", () => {
  const text = "auto:al=root:\nautomat:np:\nx:al=rootless:\ny:tc=automat:\n";
  for (let length = 0; length <= text.length; length++) {
    const cut = text.slice(0, length);
    assert.ok([undefined, "rootless"].includes(start(cut, "x").plan.admission.user), cut);
    assert.equal(start(cut, "y").plan.admission.kind, "ask", cut);
  }
});

Deno.test("an automatic login does not spread through a stray backslash or a comment", () => {
  const accidents = [
    "x:np:\\\nauto:al=root:\n",
    "x:np:\\\nauto|Automatic:\\\n\t:al=root:\n",
    "x:np:\\ \nauto:al=root:\n",
    "x:lm=login\\ \nauto:al=root:\n",
    "x:np:\\\n#\t:al=root:\\\n\t:ht:\n",
    "x:np:\\\n#auto:\\\n\t:al=root:\n",
    "x:np:\\\n#\t:tc=auto:\nauto:al=root:\n",
    "default:np:\\\nauto:al=root:\nx:ht:\n",
    "x:np:\n\t:al=root:\n",
  ];
  for (const text of accidents) assert.equal(start(text).plan.admission.kind, "ask", text);
});

Deno.test("an automatic login that is plainly meant survives untidiness near it", () => {
  const meant = [
    "x:al=ann:",
    "y:np:\nx:al=ann:tc=y",
    "x:al=ann\n",
    "x:\\\n#\t:sp#300:\\\n\t:al=ann:\n",
    "x:\\\nnp:al=ann:\n",
  ];
  for (const text of meant) assert.equal(start(text).plan.admission.user, "ann", text);
});
