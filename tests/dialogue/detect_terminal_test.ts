import assert from "node:assert/strict";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { framingOf } from "../../lib/termios/modes.ts";
import { fromText } from "../../lib/text/bytes.ts";
import { dialogue, gettytab } from "../support/virtual_line.ts";

function learnt({ name, launch: { modes } }) {
  return [name, framingOf(modes.cflag), modes.cc.erase, modes.cc.kill];
}

const typed = (type, name = "3wire.9600") => learnt(dialogue(`${name} ttyS0`, { type }));

Deno.test("a built-in class learns parity and Backspace from the name", () => {
  assert.deepEqual(typed(withParity("alice\r", "even")), ["alice", "7E1", 0x7f, 0x15]);
  assert.deepEqual(typed(withParity("alicx\be\r", "odd")), ["alice", "7O1", 0x08, 0x15]);
  assert.deepEqual(typed("alicx\be\r"), ["alice", "8N1", 0x08, 0x15]);
});

Deno.test("detect-terminal learns nothing else, and loses no 8-bit name", () => {
  const result = gettytab("np:nc:detect-terminal", { type: "x@alicx#e\r" });
  assert.deepEqual(learnt(result), ["alice", "8N1", 0x7f, 0x15]);
  for (const name of [fromText("jörg"), "j\xf6rg"]) {
    assert.deepEqual(typed(`${name}\r`), [name, "8N1", 0x7f, 0x15]);
  }
});

Deno.test("a class with a parity keeps it, and the Minitel and Teletype learn nothing", () => {
  const type = withParity("alicx\be\r", "odd");
  assert.deepEqual(learnt(gettytab("ep:detect-terminal", { type })), ["alice", "7E1", 0x08, 0x15]);
  assert.deepEqual(typed(type, "minitel"), ["alice", "7E1", 0x7f, 0x15]);
  assert.deepEqual(typed(type, "tty33"), ["alice", "7E2", 0x23, 0x40]);
});
