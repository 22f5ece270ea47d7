// Ordinary input must not shut the console.

import assert from "node:assert/strict";
import { formTest } from "../support/forms.ts";
import { sleep } from "../support/until.ts";

formTest("a held Ctrl-D ends getty only once it is released", async ({ line, start }) => {
  const getty = start();
  await line.expect("login: ");
  let lastAt = Date.now();
  for (let count = 0; count < 40 && getty.status === null; count++) {
    // A test that was itself held up for long has released the key.
    if (Date.now() - lastAt > 400) break;
    line.send("\x04");
    lastAt = Date.now();
    await sleep(30);
  }
  assert.equal(await getty.exit(), 0);
  assert.ok(Date.now() - lastAt >= 450);
});

const COMMANDS = "echo a line of a script that types ahead\n".repeat(8);

for (const writes of [[`\nroot\n${COMMANDS}`], ["\n", "root\n", COMMANDS]]) {
  formTest(`a script's name reaches login, from ${writes.length} writes`, async (served) => {
    const { line, start } = served;
    const getty = start();
    await line.expect("login: ");
    for (const bytes of writes) {
      line.send(bytes);
      await sleep(5);
    }
    assert.equal((await getty.login()).argv.at(-1), "root");
    assert.equal(line.unreadInput(), COMMANDS);
  });
}
