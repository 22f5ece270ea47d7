import assert from "node:assert/strict";
import { formatOf, FORMATS } from "../../lib/config/file_format.ts";
import { savedLines } from "../../lib/text/saved_text.ts";
import { corpusFiles, corpusTest } from "../support/corpus.ts";

const SAMPLES = {
  gettytab: [
    "default:np:",
    "a:sp#9600",
    "a:\\\n",
    "fast|Fast line on the left:\\\n\t:sp#9600:to#60:ct#5:de#1:",
    "a:lm=B9600 # SANE # HUPCL # login\\072 :",
    'a:im=turn it on "now":',
    "a:plain-name:",
    "a:sp=9600:",
    "a sp#9600 np",
    "a|b\n",
    "  a:\\  \n    sp#9600\n",
    "tty1:al=root:",
  ],
  gettydefs: [
    "9600# B9600 # B9600 SANE #login: #9600",
    "9600# b9600 # b9600 sane #login: #9600",
    "a###:np:sp=1:#a",
    "9600# B9600 # B9600 SANE",
    "9600 B9600 B9600 SANE login: 9600",
    "9600# 9600 # 9600 #login: #9600",
    "console\n\t# B9600 CS8\n\t# B9600 SANE\n\t#login: \n\t#console",
    'tty1 # B9600 # SANE #"on" off #tty1',
    "x# FOO",
  ],
  ttys: [
    'ttyS0 "/usr/libexec/getty std.9600" vt100 on secure',
    'ttyS0\t"/usr/libexec/getty std.9600\tvt100\ton',
    "ttyS0 /sbin/getty vt100 on # B9600 # SANE # a:np: #",
    "ttyS0 getty vt100 on",
    "console none unknown off secure",
    'pts/3 "/sbin/agetty -f /a:/b 9600"',
    "ttyS0",
  ],
};

const SAVINGS = [
  (text) => text,
  (text) => `\xef\xbb\xbf${text}`,
  (text) => `${text}\n`.replaceAll("\n", "\r\n"),
  (text) => `# a:np: # B9600 # "on"\n\n${text}\n`.replaceAll("\n", "\r"),
];

for (const [format, samples] of Object.entries(SAMPLES)) {
  Deno.test(`a ${format} is known by its content, even broken or under another's name`, () => {
    const misleading = `/etc/${FORMATS.find((other) => other !== format)}`;
    for (const sample of samples) {
      for (const save of SAVINGS) assert.equal(formatOf(save(sample), misleading), format, sample);
    }
  });

  corpusTest(`each real ${format} is known, and so is every run of three lines in it`, () => {
    for (const { name, bytes } of corpusFiles(format)) {
      const lines = [...savedLines(bytes)].map(({ text }) => text).filter((text) =>
        /^[^#]/.test(text)
      );
      assert.equal(formatOf(bytes, "file"), format, name);
      for (let start = 0; start + 3 <= lines.length; start++) {
        const piece = lines.slice(start, start + 3).join("\n");
        assert.equal(formatOf(piece, "file"), format, piece);
      }
    }
  });
}

Deno.test("one stray line does not change the format", () => {
  const lines = [SAMPLES.gettydefs[0], "a:np:", "b:sp#300:"];
  assert.equal(formatOf(lines.join("\n"), "file"), "gettytab");
});

Deno.test("the file's name decides only where the content does not", () => {
  assert.equal(formatOf("# nothing yet\n", "/etc/gettydefs.new"), "gettydefs");
  assert.equal(formatOf("", "/srv/gettytab/ttys"), "ttys");
  assert.equal(formatOf("Dear reader,\n", "letter"), null);
});
