// What a table says, what --dump-flags prints and what the kernel holds are the same thing.

import assert from "node:assert/strict";
import fc from "fast-check";
import { Control, Input, Local, Output } from "../../lib/termios/flags.ts";
import { holds } from "../support/property.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";

const SETS = ["message", "name", "login"];

/** Keeps getty in its first mode set until the test has looked. */
const HOLD = "iM=touch /run/held; while [ -e /run/held ]; do sleep 0.005; done";

/** The three sets as the kernel held them in one call, and as --dump-flags foretold them. */
async function call(system, fields, typed = "a\r;") {
  // With bk, ";" ends a line, so that a name gets through even where the modes are canonical.
  system.write("/etc/gettytab", `default:\nline:nc:lm=>:bk=;:${HOLD}:${fields.join(":")}:\n`);
  const dump = system.getty(["--dump-flags", "--json", "line"]);
  const line = system.terminal();
  const getty = system.getty(["line", line.name]);
  await until("the banner's command", () => system.exists("/run/held"));
  const message = line.modes();
  system.remove("/run/held");
  await line.expect(/[>\xbe]/);
  line.send("b");
  const { modes } = JSON.parse((await dump.result()).stdout);
  const isSettled = () => line.modes().oflag === modes.name.oflag;
  await until("the name's output modes", isSettled);
  const name = line.modes();
  line.send(typed);
  await getty.login();
  const kernel = { message, name, login: line.modes() };
  getty.kill();
  line.close();
  return { kernel, dumped: modes };
}

/** A pseudo-terminal always receives, with eight bits and no parity. */
function onPseudoTerminal({ iflag, oflag, cflag, lflag }) {
  const forced = (cflag & ~Control.PARENB | Control.CS8 | Control.CREAD) >>> 0;
  return { iflag, oflag, cflag: forced, lflag };
}

function words({ iflag, oflag, cflag, lflag }) {
  return { iflag, oflag, cflag, lflag };
}

function assertAsDumped({ kernel, dumped }) {
  for (const set of SETS) {
    const { ispeed, ospeed, cc } = dumped[set];
    assert.deepEqual({ set, ...kernel[set] }, {
      set,
      ...onPseudoTerminal(dumped[set]),
      ispeed: ispeed ?? 38400,
      ospeed: ospeed ?? 38400,
      cc: { ...kernel[set].cc, ...cc },
    });
  }
}

const word = fc.noBias(fc.integer({ min: 0, max: 0xffffffff }));

/** The kernel lets only RS-485 drivers set this. */
const ADDRB = 0x20000000;
const NOT_FLAGS = Control.CBAUD | Control.CIBAUD | ADDRB;

const modeWords = fc.record({
  iflag: word,
  oflag: word,
  cflag: word.map((bits) => (bits & ~NOT_FLAGS | Control.CREAD) >>> 0),
  lflag: word,
});

systemTest("c0 to o2 reach the kernel bit for bit", (system) =>
  holds(
    fc.asyncProperty(fc.tuple(modeWords, modeWords, modeWords), async (sets) => {
      const fields = sets.flatMap((set, index) =>
        Object.entries(set).map(([name, bits]) => `${name[0]}${index}#0x${bits.toString(16)}`)
      );
      const seen = await call(system, ["np", ...fields], "a\r\n;");
      assert.deepEqual(SETS.map((set) => words(seen.kernel[set])), sets.map(onPseudoTerminal));
      assertAsDumped(seen);
    }),
    { runs: 25 },
  ));

systemTest("f0 to f2 reach the kernel as --dump-flags converts them", (system) =>
  holds(
    fc.asyncProperty(fc.tuple(word, word, word), async (oldWords) => {
      const fields = oldWords.map((bits, index) => `f${index}#0${bits.toString(8)}`);
      assertAsDumped(await call(system, ["np", ...fields]));
    }),
    { runs: 20 },
  ));

systemTest("old mode words mean what they meant to 4.3BSD", async (system) => {
  const { kernel } = await call(system, ["np", "f0#0302", "f1#040", "f2#0x9000018"]);
  const cooked = Input.BRKINT | Input.IXON | Input.IMAXBEL | Input.IXANY;
  const cflag = Control.CS8 | Control.CREAD | Control.CLOCAL;
  const lflag = Local.ISIG | Local.IEXTEN;
  assert.deepEqual(SETS.map((set) => words(kernel[set])), [
    { iflag: cooked | Input.ISTRIP, oflag: Output.OPOST, cflag: cflag | Control.HUPCL, lflag },
    { iflag: Input.IXANY, oflag: 0, cflag: cflag | Control.HUPCL, lflag: 0 },
    {
      iflag: cooked | Input.ICRNL,
      oflag: Output.OPOST | Output.ONLCR,
      cflag,
      lflag: lflag | Local.ICANON | Local.ECHO,
    },
  ]);
});

const FIELDS = `ap ep op np ce ck dx ec hc ht hw nl pe rw uc lc xc cd#1 nd#1 td#1 fd#1 bd#1
  sp#9600 is#75 os#250000 er=^H kl=^X in=^G qu= et=^A su=\\377 we=^B rp=^E ln=^F xn=^K xf=^L fl=^N
  b2=^P pp=/x two-stop-bits`.split(/\s+/);

systemTest("any class gives the kernel what --dump-flags prints", (system) =>
  holds(
    fc.asyncProperty(fc.subarray(FIELDS), async (fields) => {
      assertAsDumped(await call(system, fields));
    }),
    { runs: 25 },
  ));
