// What terminals, bridges and scripts really send in place of a name and Enter.

import assert from "node:assert/strict";
import { Input } from "../../lib/termios/flags.ts";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { assertAsksPassword, formTest, logIn } from "../support/forms.ts";
import { sleep } from "../support/until.ts";

/** What is typed in one write, and the name that login must get if that is not root. */
const NAMES = {
  "Enter as CR LF": ["root\r\n"],
  "Enter as CR NUL": ["root\r\0"],
  "cursor and function keys": ["ro\x1b[D\x1b[C\x1bOPo\x1b[15;2~t\r"],
  "late answers to old queries": ["\x1b[24;80R\x1b[?62;1c\x1bP>|xterm(379)\x1b\\root\r"],
  "telnet's negotiation": ["\xff\xfb\x27\xff\xfb\x03\xff\xfd\x03\xff\xfa\x1f\0P\0\r\xff\xf0root\r"],
  "erasing UTF-8 and beyond": ["\xc3\xb6\x7f\x7froot\r"],
  "a name in UTF-8": ["j\xc3\xb6rg\r", "j\xc3\xb6rg"],
  "an interrupt": ["wrong\x03root\r"],
  "a kill": ["wrong\x15root\r"],
  "stray control bytes": ["r\x01o\x07o\x1ct\x1a\r"],
  "shell syntax": ["a b;$(c)\r", "a b;$(c)"],
  "the longest name": [`${"a".repeat(255)}\r`, "a".repeat(255)],
};

for (const [kind, [typed, name = "root"]] of Object.entries(NAMES)) {
  formTest(`login gets the name alone after ${kind}`, async ({ line, start }) => {
    assertAsksPassword(await logIn({ line, getty: start() }, typed), name);
    assert.equal(line.unreadInput(), "");
    assert.equal(line.modes().ospeed, 9600);
    assert.ok(!line.output.includes("\x1b"), "No escape sequence is echoed");
  });
}

formTest("a password sent with the name is left for login", async ({ line, start }) => {
  line.onOutput = (bytes) => bytes.endsWith("login: ") && line.send("root\rsecret\r");
  assertAsksPassword(await start().login(), "root");
  assert.match(line.unreadInput(), /^secret[\r\n]$/);
});

formTest("a key's bytes may come one at a time", async ({ line, start }) => {
  const getty = start();
  await line.expect("login: ");
  for (const byte of "ro\x1b[1;5Dot\r") {
    line.send(byte);
    await sleep(5);
  }
  assertAsksPassword(await getty.login(), "root");
});

formTest("a lone ESC does not swallow the name", async ({ line, start }) => {
  const getty = start();
  await line.expect("login: ");
  line.send("\x1b");
  await sleep(700);
  line.send("Oscar\r");
  assertAsksPassword(await getty.login(), "Oscar");
});

formTest("erasing stops at the prompt", async ({ line, start }) => {
  await logIn({ line, getty: start() }, "\xc3\xb6\x7f\x7f\x7froot\r");
  assert.equal(line.rest, "\xc3\xb6\b \broot\r\n");
});

for (const [key, code] of [["BS", 0x08], ["DEL", 0x7f]]) {
  formTest(`${key} erases`, async ({ form, line, start }) => {
    const typed = `roox${String.fromCharCode(code)}t\r`;
    assertAsksPassword(await logIn({ line, getty: start() }, typed), "root");
    assert.equal(line.modes().cc.erase, form === "BSD" ? 0x7f : code);
  });
}

const TOP_BITS = { "parity": ["root\x8d", Input.ISTRIP], "noise": ["\xff\xfcroot\r", 0] };

for (const [kind, [typed, strips]] of Object.entries(TOP_BITS)) {
  formTest(`top bits are known for ${kind}`, async ({ line, start }) => {
    assertAsksPassword(await logIn({ line, getty: start() }, typed), "root");
    assert.equal(line.modes().iflag & Input.ISTRIP, strips);
  }, { forms: ["agetty"] });
}

const REFUSALS = {
  "an option": ["-froot\r", /start with/],
  "an option behind a control byte": ["\x01-froot\r", /start with/],
  "one letter too many": [`${"a".repeat(256)}\r`, /long/],
  "a flood": [`${"a".repeat(5000)}\r`, /long/],
};

for (const [kind, [typed, message]] of Object.entries(REFUSALS)) {
  formTest(`${kind} is refused with a message, and the prompt returns`, async ({ line, start }) => {
    const getty = start();
    await line.expect("login: ");
    line.send(typed);
    await line.expect(message);
    assertAsksPassword(await logIn({ line, getty }));
  });
}

formTest("a terminal with parity gets its new line with that parity", async ({ line, start }) => {
  await logIn({ line, getty: start() }, withParity("root\r", "even"));
  assert.equal(line.rest, withParity("root\r\n", "even"));
}, { forms: ["agetty"] });
