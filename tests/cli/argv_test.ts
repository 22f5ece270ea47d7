import assert from "node:assert/strict";
import { OPTIONS } from "../../lib/config/options.ts";
import { parseArgv } from "../../lib/cli/argv.ts";
import { wordsOf } from "./command_line.ts";

/** `option[=value] ... | operand ...`, or the error. */
function sorted(line) {
  const { given, operands, error } = parseArgv(wordsOf(line));
  const uses = given.map(({ option, value }) => option.long + (value === null ? "" : `=${value}`));
  return error ?? [...uses, "|", ...operands].join(" ");
}

const CASES = {
  "letters cluster, and the last may take a value": [
    ["-mt60 a", "extract-baud timeout=60 | a"],
    ["-8mt 60 a -w b", "8bits extract-baud timeout=60 wait-cr | a b"],
    ["-aroot -Ja root a", "autologin=root noclear autologin=root | a"],
    ["-8o-p -8o-- a", "8bits login-options=-p 8bits login-options=-- | a"],
  ],
  "options may follow operands, until --": [
    ["a -J b --noissue", "noclear noissue | a b"],
    ["-J -- -i --help -", "noclear | -i --help -"],
  ],
  "a value is taken whole, whatever it looks like": [
    ["-o '-p -- \\u' -", "login-options=-p -- \\u | -"],
    ["-P -5 --nice -6 --nice=-7", "nice=-5 nice=-6 nice=-7 |"],
    ["-o -- a", "login-options=-- | a"],
    ["-o --noc -I -L=never", "login-options=--noc init-string=-L=never |"],
    ["--host= --host=a=b -H=c -H ''", "host= host=a=b host==c host= |"],
  ],
  "-L takes a mode only when it is attached": [
    ["-L never", "local-line | never"],
    ["--local-line never", "local-line | never"],
    ["-L=never a", "local-line==never | a"],
    ["-8Lauto a", "8bits local-line=auto | a"],
    ["--local-line=never --local==auto", "local-line=never local-line==auto |"],
    ["-Lh -Lt5 a", "local-line flow-control local-line timeout=5 | a"],
  ],
  "long names may be cut short, and mingetty's work": [
    ["--autol root --noc --kee", "autologin=root noclear keep-baud |"],
    ["--dump --pro", "dump-flags probe-terminal |"],
    ["--list --lis", "list list-speeds |"],
    ["--loginprog=/x --loginpause --nohangup", "login-program=/x login-pause nohangup |"],
  ],
  "a wrong word is named": [
    ["-x", 'Unknown option "-x"'],
    ["-8x", 'Unknown option "-x" in "-8x"'],
    ["-8-", 'Unknown option "-8-"'],
    ["--=x", 'Unknown option "--=x"'],
    ["--__proto__", 'Unknown option "--__proto__"'],
    ["--\x1b[2J", 'Unknown option "--^[[2J"'],
    ["--noclaer=1", 'Unknown option "--noclaer"; did you mean "--noclear"?'],
    ["--login-p", 'Option "--login-p" could be any of --login-pause, --login-program'],
    ["--noclear=yes", 'Option "--noclear" takes no value'],
    ["a -t", 'Option "-t" needs a value: SECONDS'],
    ["--autol", 'Option "--autologin" needs a value: USER'],
  ],
};

for (const [name, cases] of Object.entries(CASES)) {
  Deno.test(name, () => {
    for (const [line, expected] of cases) assert.equal(sorted(line), expected, line);
  });
}

Deno.test("every abbreviation that agetty takes keeps its meaning, but for --list", () => {
  const later = ["nohangup", "nologin-message"];
  const names = OPTIONS.filter(({ isOwn, long }) => !isOwn && !later.includes(long))
    .map(({ long }) => long);
  for (const name of names) {
    for (let length = 1; length <= name.length; length++) {
      const start = name.slice(0, length);
      if (start === "list" || names.filter((other) => other.startsWith(start)).length > 1) continue;
      assert.equal(parseArgv([`--${start}`, "x"]).given[0]?.option.long, name, start);
    }
  }
});

Deno.test("no two options share a name or a letter", () => {
  const names = OPTIONS.flatMap(({ long, short = [], spellings = [] }) => [long, short, spellings])
    .flat();
  assert.equal(new Set(names).size, names.length);
});

// deno-fmt-ignore
const FIRST_RELEASE = {
  agettys: [
    "show-issue", "list-speeds", "help", "version", "local-line", "flow-control", "keep-baud",
    "noreset", "8bits", "hangup", "nohangup", "delay", "timeout", "init-string", "extract-baud",
    "wait-cr", "issue-file", "noissue", "noclear", "nonewline", "login-pause loginpause", "nohints",
    "nohostname", "long-hostname", "nologin-message", "erase-chars", "kill-chars", "detect-case",
    "reload", "login-program loginprog", "login-options", "autologin", "skip-login", "host",
    "remote", "chroot", "chdir", "nice",
  ],
  own: [
    "dump-flags", "list", "check", "try", "print-gettytab", "json", "strict", "gettytab",
    "gettydefs", "ttys", "nul-is-break", "probe-terminal",
  ],
};

Deno.test("every abbreviation that the first release took keeps its meaning", () => {
  const [agettys, own] = Object.values(FIRST_RELEASE)
    .map((options) => options.map((names) => names.split(" ")));
  const all = [...agettys, ...own];
  let count = 0;
  for (const name of all.flat()) {
    for (let length = 1; length <= name.length; length++) {
      const start = name.slice(0, length);
      const begun = (names) => names.some((other) => other.startsWith(start));
      const exact = all.filter((names) => names.includes(start));
      const meant = [exact, agettys.filter(begun), all.filter(begun)]
        .find((options) => options.length === 1);
      if (meant === undefined) continue;
      assert.equal(parseArgv([`--${start}`, "x"]).given[0]?.option.long, meant[0][0], start);
      count++;
    }
  }
  assert.ok(count > 300);
  assert.equal(sorted("--sh --st --sha --stat --u x"), "show-issue strict share status user=x |");
  assert.equal(sorted("--a x --ag --an --al"), "autologin=x agetty any-speed all |");
});
