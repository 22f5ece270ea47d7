import assert from "node:assert/strict";
import { loginArguments } from "../../lib/plan/login_arguments.ts";
import { Control, Input } from "../../lib/termios/flags.ts";
import { framingOf } from "../../lib/termios/modes.ts";
import { plan, reading, ring } from "../cli/command_line.ts";

const files = {
  "/t": `default:ep:to#30:lo=/x:if=/banner:cl=50\\E[H:lm=%h login\\072 :tt=vt52:
a:sp#300:nx=b:
b:sp#1200:nx=a:
wired:nc:
kiosk:al=guest:
`,
  "/d": "a# B300 # B300 SANE PARENB #@ login: #b\n\nb# B1200 # B1200 SANE PARENB #@ login: #a\n",
};

const FORMS = ["--gettytab /t a ttyS0", "--gettydefs /d ttyS0 a"];

const eachSet = (test) => ({ modes }) => Object.values(modes).every(test);

const OVERRIDES = {
  "-L": (at) => !at.call.awaitCarrier && eachSet(({ cflag }) => cflag & Control.CLOCAL)(at),
  "--flow-control": eachSet(({ cflag }) => cflag & Control.CRTSCTS),
  "-s": eachSet(({ ispeed, ospeed }) => ispeed === null && ospeed === null),
  "-c": (at) => at.printing.parity === "none" && eachSet(({ kept }) => kept.cflag & 0x30)(at),
  "-8": (at) =>
    at.printing.parity === "none" && at.editing.bits === "eight" &&
    eachSet(({ cflag, iflag }) => framingOf(cflag) === "8N1" && !(iflag & Input.ISTRIP))(at),
  "-a pi": ({ admission }) => admission.user === "pi",
  "-n": ({ admission }) => admission.kind === "nameless",
  "-l /y": ({ login }) => login.programs.join() === "/y",
  "-t 5": ({ timeout }) => timeout?.ms === 5000,
  "-f /a:/b": ({ greeting }) => greeting.issue.paths.toString() === "/a,/b",
  "-i": ({ greeting }) => greeting.issue === null,
  "--nohostname": ({ greeting }) => greeting.prompt.join("") === "login: ",
  "--long-hostname": ({ greeting }) => greeting.prompt[0].style.length === "canonical",
  "--nohangup": ({ claim }) => !claim.evict,
  "--probe-terminal": ({ login }) => login.probeTerminal,
  "--erase-chars %": ({ editing }) => editing.moreEraseKeys.includes("%"),
};

for (const [option, holds] of Object.entries(OVERRIDES)) {
  Deno.test(`${option} overrides every class and label of a ring`, () => {
    for (const form of FORMS) {
      assert.deepEqual(ring(form, { files }).map(holds).map(Boolean), [false, false], form);
      assert.deepEqual(ring(`${option} ${form}`, { files }).map(holds), [true, true], form);
    }
  });
}

Deno.test("without options a plan is just what its table says", () => {
  for (const form of FORMS) {
    const { table, service } = reading(form, { files });
    assert.deepEqual(service.plans.first, table.plan("a"));
  }
});

const over = (options, name) => plan(`${options} --gettytab /t ${name} ttyS0`, { files });

Deno.test("-t 0 lifts a class's timeout, and -J its clearing", () => {
  assert.equal(over("-t0", "a").timeout, null);
  const { clear, padding } = over("-J", "a").greeting;
  assert.deepEqual([clear, padding.ms], [[], 0]);
});

Deno.test("-L=never has a wired class wait for carrier", () => {
  const { call, modes } = over("-L=never", "wired");
  assert.deepEqual([call.awaitCarrier, modes.login.cflag & Control.CLOCAL], [true, 0]);
});

Deno.test("-a keeps the table's way of calling login, and holds even for a mistyped class", () => {
  for (const name of ["a", "kiosk", "typo"]) {
    assert.deepEqual(loginArguments(over("-a pi", name), null), ["-p", "-f", "--", "pi"]);
  }
  assert.equal(over("-n", "kiosk").admission.user, "guest");
});
