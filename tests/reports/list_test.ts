import assert from "node:assert/strict";
import { shown } from "./run.ts";

const FILES = {
  "/etc/gettytab":
    "default:np:\nfast|f|Fast line:sp#9600:nx=videotex:\nvideotex:ep:is#75:os#1200:\n" +
    "broken:tc=missing:\nfast|other:sp#300:\nfast:sp#110:\n",
  "/defs": "a# B300 # B300 SANE PARENB #: #b\n\nb# B1200 # SANE #: #a\n",
};

Deno.test("--list has a row for each class, in file order", () => {
  assert.equal(
    shown("--list", FILES),
    `NAME      SPEED            FRAMING  NEXT      OTHER NAMES
default   [kept]           8N1      -
fast      9600             8N1      videotex  f "Fast line"
videotex  75 in, 1200 out  7E1      -
broken    unusable         -        -
other     300              8N1      -
`,
  );
});

Deno.test("--list --json gives the same for the labels of a gettydefs", () => {
  const common = { aliases: [], usable: true };
  assert.deepEqual(JSON.parse(shown("--list --json --gettydefs /defs", FILES)), [
    { ...common, name: "a", line: 1, ispeed: 300, ospeed: 300, framing: "7E1", next: "b" },
    { ...common, name: "b", line: 3, ispeed: 1200, ospeed: 1200, framing: "8N1", next: "a" },
  ]);
});

Deno.test("a long list has one heading, and every class once and in order", () => {
  const names = Array.from({ length: 2001 }, (_, n) => `c${n}`);
  const files = { "/etc/gettytab": names.map((name) => `${name}:np:\n`).join("") };
  assert.deepEqual(shown("--list", files).match(/^\S+/gm), ["NAME", ...names]);
  assert.deepEqual(JSON.parse(shown("--list --json", files)).map(({ name }) => name), names);
});

Deno.test("--list takes a file of either kind, and its text leads with a telling name", () => {
  const files = { ...FILES, "/t": "2|A fast line|std.9600|9600-baud:np:sp#9600:\nx:np:\n" };
  assert.equal(shown("--list /defs", files), shown("--list --gettydefs /defs", files));
  assert.match(shown("--list /t", files), /^std\.9600 .* 2 "A fast line" 9600-baud\nx /m);
  assert.equal(JSON.parse(shown("--list --json /t", files))[0].name, "2");
});
