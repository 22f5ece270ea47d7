import assert from "node:assert/strict";
import { fromText } from "../../lib/text/bytes.ts";
import { dialogue } from "../support/virtual_line.ts";

const TABLES = {
  "/etc/gettydefs": "seven# B1200 CS7 PARENB CLOCAL # B1200 SANE #login: #seven\n\n" +
    "eight# B1200 CS8 CLOCAL # B1200 SANE #login: #eight\n",
};

/** What stands between the brackets around `text` in /etc/issue, without parity bits. */
function shown(line, text, { hasParity = false, files = {}, ...options } = {}) {
  files = { ...TABLES, "/etc/issue": `(${text})\n`, ...files };
  const { output } = dialogue(line, { ...options, files });
  const stripped = output.replace(/[^]/g, (it) => String.fromCharCode(it.charCodeAt(0) & 0x7f));
  return /\(([^]*)\)/.exec(hasParity ? stripped : output)[1];
}

Deno.test("a 7-bit line gets one ASCII character for each character, in every form", () => {
  const text = fromText("┌─┐│═█ Café e\u0301 “ok” → 日本 😀\u00a0ß");
  const expected = '+-+|=# Cafe e "ok" > ?? ? s';
  assert.equal(shown("-L ttyS0 1200e7", text), expected);
  assert.equal(shown("-h ttyS0 seven", text), expected);
  assert.equal(shown("minitel ttyS0", text, { hasParity: true }), expected);
  assert.equal(shown("-c -L ttyS0", text, { found: { cflag: 0x9a0 } }), expected);
  assert.equal(shown("-L ttyS0 1200e7", "caf\xe9 \x9b"), "cafe ?");
  for (const line of ["-L ttyS0 1200", "-L ttyS0 1200e8", "-h ttyS0 eight", "3wire ttyS0"]) {
    assert.equal(shown(line, text), text, line);
  }
});

Deno.test("a 7-bit line's prompt and its notice of a missing login are ASCII too", () => {
  const files = { "/etc/gettytab": fromText("a:nc:np:lm=Nom » :\n") };
  const kernelFraming = { parity: "even", size: 7, flowControl: false };
  assert.equal(dialogue("a ttyS0", { files, kernelFraming }).output, "Nom > ");
  const args = ["--nologin-message", fromText("Fermé"), "ttyS0", "1200e7"];
  assert.match(dialogue(args, { missing: ["/bin/login"] }).output, /Ferme\n/);
});

Deno.test("colour is left out wherever login would get TERM=dumb", () => {
  const text = "\\e{red}a\x1b[1;32mb\\e[38:5:9mc\\S{ANSI_COLOR}d\x1b(B\x1b[m";
  const environment = ["TERM=dumb"];
  const classWith = (fields) => ({
    files: { "/etc/gettytab": `a:np:nc:if=/etc/issue:${fields}:` },
  });
  assert.equal(shown("-L ttyS0 9600 dumb", text), "abcd");
  assert.equal(shown("-h ttyS0 eight dumb", text), "abcd");
  assert.equal(shown("3wire ttyS0", text, { environment }), "abcd");
  assert.equal(shown("a ttyS0", text, classWith("tt=dumb")), "abcd");
  assert.equal(shown("a ttyS0", text, classWith("tt=vt100:ev=TERM=dumb")), "abcd");
  assert.equal(shown("-L ttyS0 9600 vt100", "\\e{red}", { environment }), "\x1b[31m");
  assert.equal(shown("minitel ttyS0", text, { hasParity: true }), "abcd");
  assert.equal(shown("tty33 ttyS0", text, { hasParity: true }), "ABCD");
});

Deno.test("in an issue file, a % that starts no known escape stays", () => {
  assert.equal(
    shown("3wire ttyS0", "100% free, 5%\\l 6%% %t 7%"),
    "100% free, 5%ttyS0 6% ttyS0 7%",
  );
});
