import assert from "node:assert/strict";
import { checkGettytab } from "../../lib/formats/gettytab/check.ts";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { chainOf } from "./tables.ts";

const isProgram = (path) => path === "/bin/login";
const check = (text) => checkGettytab(text, { file: "t", isProgram });

/** Keeps the note about parity out of the way. */
const DEFAULT = "default:np:\n";

// Each table gives exactly one finding, which marks the text between the « and the ».
const MISTAKES = {
  error: [
    ["x:«tc=defualt»:\n", /includes "defualt", which does not exist/, /"default"/],
    ["x:«tc=y»:\ny:tc=z:\nz:tc=x:\n", /loop: x -> y -> z -> x/],
    [chainOf(33).replace("tc=c1", "«tc=c1»"), /limit of 32/],
    ["2|std.9600:«tc=y»:\n", /^Class "std.9600" includes/],
    ["x:«al=-froot»:\n", /Invalid automatic-login name/],
    ["x:«al=..»:\n", /Invalid automatic-login name/],
    ["x:«lo=login»:\n", /"login" is missing/, /full path/],
    ["x:ht:«sp#96»", /cut short/],
    ["x:«al=root»", /automatic login from a field that the end/, /colon/],
  ],
  warning: [
    ["x:«nx=defaul»:\n", /leads nowhere/, /"default"/],
    ["x:«rings#2»:\n", /"rings" is ignored without "ac"/],
    ["x:«callers=/etc/callers»:\n", /"callers" is ignored without "ac"/],
    ["x:ac=RING:«callers=friends»:\n", /depends on the directory/, /full path/],
    ["x:ac=RING:callers=/c:«rings#1»:\n", /getty waits for 2/, /"rings#2"/],
    ["x:«share-group=lab»:\n", /ignored without "share"/],
    ["x:«user=bbs»:\n", /Login needs root/, /"lo"/],
    ["x:«he=(.{0,100}){0,100}»:\n", /host name pattern .* unedited/],
    ["x:«sp=9600»:\n", /"sp" is a number, not a string/, /"sp#9600"/],
    ["x:«ht=no»:\n", /a switch, not a string/, /"ht@"/],
    ["x:«tt»:\n", /a string, not a switch/, /"tt=TEXT"/],
    ["x:«sp#96k»:\n", /read as 96/],
    ["x:«sp#11520»:\n", /not a standard speed/, /"sp#115200"/],
    ["x:«os#960»:\n", /not a standard speed/, /"os#9600"/],
    ["x:«to#09»:\n", /read as 0/, /"to#9"/],
    ["x:«sp#01200»:\n", /read as 640/, /"sp#1200"/],
    ["x:«sp#0300»:\n", /read as 192/, /"sp#300"/],
    ["x:ht«:»\\\n", /may be cut short/, /remove the backslash/],
    ["x:«to#»:\n", /read as 0/],
    ["x:«to#99999999999»:\n", /32 bits/],
    ["x:«sp#300ht»:\n", /read as 300/, /colon before "ht"/],
    ["x:«SP#300»:\n", /Unknown capability "SP"/, /"sp" \(speed\)/],
    ["x:«speed#300»:\n", /Unknown capability/, /"sp"/],
    ["x:«sp300»:\n", /Unknown capability/, /"sp#300"/],
    ["x:«plain_name»:\n", /Unknown capability/, /"plain-name"/],
    ["x:«p8»:\n", /Unknown capability/, /"np"/],
    ["x:sp#300:\\\n\t:«sp#600»:\n", /hidden by the earlier "sp#300" on line 2/],
    ["y:sp#300:\nx:tc=y:«sp#600»:\n", /brings in from "y"/, /before the "tc"/],
    ["x:ht:\ny|«x»:ce:\n", /Duplicate name "x": the class on line 2/],
    ["x:«c1#0xb0»:o1#0:\ny:tc=x:\n", /lacks "i1" and "l1"$/],
    ["x:«c2#0xcb00»:i2#0x704:l2#0x5cf:o2#7:\n", /c2#0xcb0:i2#0x1504:l2#0x8a3b:o2#0x1805/],
    ["x:«c2#0x30»:i2#0:l2#0:o2#0:\n", /lacks CREAD/],
    ["x:c0#0xb0:i0#0:l0#0:o0#0:«f0#040»:\n", /"f0" is ignored/],
    ["x:ht:\\«  »\n\t:ce:\n", /Blank after the continuation backslash/],
    ["x:ht:«\\ »\ny:ce:\n", /read as a new class/],
    ["x:ht:\n\t«:ce:»\n", /Lost backslash.*"x"/, /line 2/],
    ["x:\\\n\t«sp#300»:\n", /Lost colon/, /":sp#300"/],
    ["x:tt=vt100\\\n\t«sp#300»:\n", /Lost colon/],
    ["x:«tt=vt100»\\\n\t:ht:\n", /Lost colon/],
    ["«x»\\\n\t:ht:\n", /Lost colon/],
    ["«x sp#300»:\n", /Lost colon/],
    ["x:«htsp#300»:\n", /Lost colon/, /"ht:sp#300"/],
    ["x:«tt=vt100sp#300»:\n", /Lost colon/],
    ["x:« ht»:\n", /blank is part of the name/],
    ["«x »|y:ht:\n", /blank is part of the name/],
    ["x:«tt=vt100 »\n", /blank in "vt100 "/],
    ["x:ht:« # tabs»\n", /comment cannot follow/],
    ["«just words»\n", /no colon/],
    ["«  x»:ht:\n", /indented/],
    ["# see C:\\\n«x:ht:»\n", /also holds "x:ht:"/],
    ["x:\\\n«#\t:ht:»\\\n\t:ce:\n", /no comment/],
    ["x:ht:\\\n«y|z»:ce:\n", /makes it part of "x"/],
    ["x:«lm=Name»: :\n", /not part of the prompt/, /"lm=Name\\072 "/],
    ["x:lm=Name«\\»: :\n", /does not protect a colon/],
    ["x:im=a«\\x»1b:\n", /Unknown escape "\\x"/],
    ["x:im=a«^@»b:\n", /NUL ends the string/],
    ["x:«im=100%!»:\n", /"%!" prints nothing/],
    ["x:«er=DEL»:\n", /only "D" counts/],
    ["x:«ev=A=1,2»:\n", /"2" in "ev"/],
    ["x:«cl=20000^L»:\n", /limit of 10000 ms/],
    ["x:ic=«ATZ» OK:\n", /looks like a command/, /""/],
    [`x:ic="" «ATZ» OK:\n`, /no carriage return/],
    [`x:ac=«"NO» CARRIER":\n`, /quote/, /\\s/],
    [`x:ac=«ABORT» BUSY:\n`, /keyword of chat/],
    [`x:ac=«RING\\p» a:\n`, /pause/],
    [`x:ac=a «\\xg»:\n`, /unfinished escape/],
    ["x|300-baud|1200-baud|9600-baud:«ab»:\n", /lacks: "2400-baud" and "4800-baud"/],
    ["x:«nx=y»:\ny:al=root:nx=y:\n", /BREAK skips the password/],
    ["x:«pp=/bin/pppd»:\n", /"pp" program/],
    ["x:«pl»:\n", /without "pp"/],
    ["y:np:\nx:«ep»:tc=y:\n", /"np" is in force too/],
    ["x:«mb»:\n", /no effect/],
    ["x:ht:«»\r\ny:ht:\r\n", /CR LF/],
    ["x:ht:«»", /No newline/],
  ],
  note: [
    ["x:«sp#250000»:\n", /not a standard speed/],
    ["x:«sp#31250»:\n", /not a standard speed/],
    ["x:«ds=^Y»:\n", /"ds" has no effect/],
    ["x:«cd#1»:nd#1:\n", /ignores output delays.*\(once more on this line\)$/],
    ["«x»:np@:\n", /even parity/, /"np"/],
    ["x:«al=ann»:\n", /"x" logs in "ann" without a password/],
  ],
};

for (const [severity, rows] of Object.entries(MISTAKES)) {
  for (const [marked, message, fix] of rows) {
    Deno.test(`${JSON.stringify(marked.slice(0, 50))} gives one ${severity}, in its place`, () => {
      const [before, inside] = (DEFAULT + marked).split(/[«»]/);
      const found = check(DEFAULT + marked.replace(/[«»]/g, ""))
        .filter((each) => severity === "note" || each.severity !== "note")
        .filter((each) => severity !== "error" || !each.message.startsWith("No newline"));
      const lines = before.split("\n");
      assert.deepEqual(
        found.map((each) => [each.severity, each.line, each.column, each.length]),
        [[severity, lines.length, lines.at(-1).length + 1, inside.length || 1]],
      );
      assert.match(found[0].message, message);
      if (fix) assert.match(found[0].fix, fix);
    });
  }
}

Deno.test("unusual tables that are right raise no alarm", () => {
  const tables = [
    "#x:\\\n\t:al=root:\n#y:\\\n#\t:ht:\n",
    "a|A terminal:ht:\nb|A terminal:ce:\n",
    "y:im=:\nx:tc=y:im=:\n",
    "y:sp#300:\nx:sp@:tc=y:tc=default:\n",
    "x:im=\\\n#####\\r\\n\\\n  Welcome\\r\\n:\n",
    "x:lo=/usr/bin/login:al=:nx=:kl=@:he=@@#:\n",
    `x:ic="" ATZ\\r ATZ "" OK\\s1 +++\\p:\n`,
    "  # an indented comment\n \t\n",
  ];
  for (const text of tables) assert.deepEqual(check(DEFAULT + text), [], text);
});

Deno.test("a file that is no text gets one error, and an empty one a warning", () => {
  const summary = (text) => check(text).map(({ severity, message }) => `${severity}: ${message}`);
  assert.deepEqual(summary("x:zz:\n\0"), ["error: The file is binary: it holds NUL bytes"]);
  assert.deepEqual(summary("# nothing\n"), ["warning: The file has no classes"]);
  assert.match(summary(`\xef\xbb\xbf${DEFAULT}`).join(), /^warning: .*byte-order mark[^:]*$/);
});

Deno.test("every class without a password is listed, however it got so", () => {
  const found = check("default:np:al=ann:\na:ht:\nb:al@:\nc:tc=a:\n");
  assert.deepEqual(found.map(({ line }) => line), [1, 2, 4]);
});

Deno.test("the classes that a broken one drags down fold into one error", () => {
  const found = check(`${DEFAULT}a:tc=none:\nb:tc=a:\nc:tc=b:\nd:nx=c:\n`);
  assert.deepEqual(found.map(({ message }) => message), [
    `Class "a" includes "none", which does not exist`,
    `This class is unusable too, because it includes "a" (once more, on line 4)`,
    `"nx" leads nowhere: class "c" is unusable`,
  ]);
});

Deno.test("one class's findings are the file's, less those about other classes", () => {
  const text = "default:np:z1:\nbase:z2:\nother:z3:\n\t:ht:\nx:z4:tc=base:\n\t:ce:\nx:ht:\n";
  const mine = check(text).filter(({ line }) => line !== 3 && line !== 4);
  assert.equal(mine.length, 5);
  assert.deepEqual(readGettytab(text, "t").diagnose("x", isProgram), mine);
  assert.match(readGettytab("# \\\nx:np:\ny:\n", "t").diagnose("x")[0].message, /also holds/);
});

Deno.test("a program that is started unasked counts as a login without a password", () => {
  const text = `${DEFAULT}a:nn:lo=/bin/sh:\nb:nx=a:\nc:pl:pp=/bin/sh:\nd:nn:\n`;
  const found = checkGettytab(text, { file: "t", isProgram: () => true });
  assert.deepEqual(
    found.map(({ line, severity }) => [line, severity]),
    [[2, "note"], [3, "warning"], [4, "note"]],
  );
});

Deno.test("a relative program is looked for where init would start it", () => {
  const asked = [];
  checkGettytab("a:lo=bin/sh:\n", { file: "t", isProgram: (path) => asked.push(path) });
  assert.deepEqual(asked, ["/bin/sh"]);
});
