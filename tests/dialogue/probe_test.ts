import assert from "node:assert/strict";
import { withParity } from "../../lib/dialogue/ascii.ts";
import { dialogue, gettytab } from "../support/virtual_line.ts";

const answering = (answer) => (bytes) => bytes.includes("\x1b[6n") ? answer : "";
const term = ({ launch }) => launch.environment.find((item) => item.startsWith("TERM="));

Deno.test("the terminal's answers choose a size and a type, and none is left for login", () => {
  const cases = [
    ["\x1b[50;132R\x1b[?1;2c", { rows: 50, columns: 132 }, "vt100"],
    ["\x1b[24;80R\x1b[?62;1;2;6c", { rows: 24, columns: 80 }, "vt220"],
    ["\x9b24;80R\x9b?63;1c", { rows: 24, columns: 80 }, "vt220"],
    ["x\x1b[?64;1;22c\x1b[30;100Ry", { rows: 30, columns: 100 }, "xterm"],
    ["\x1b[50;132R", { rows: 50, columns: 132 }, "vt102"],
    ["\x1b[24;80R\x1b[50;132R\x1b[?6c", { rows: 50, columns: 132 }, "vt102"],
    ["\x1b[0;0R\x1b[?99c", null, "vt102"],
    ["\x1b[999;999R\x1b[?$(reboot)c", null, "vt102"],
    ["", null, "vt102"],
  ];
  for (const [answer, size, type] of cases) {
    const result = dialogue("--probe-terminal ttyS0", { type: "root\r", far: answering(answer) });
    assert.deepEqual([result.launch.size, term(result), result.unread], [size, `TERM=${type}`, ""]);
  }
});

Deno.test("a silent terminal costs a quarter of a second and the time on the wire", () => {
  const waited = (speed) => dialogue(`--probe-terminal ttyS0 ${speed}`, { type: "root\r" }).time;
  assert.ok(waited(115200) >= 250 && waited(115200) < 260);
  assert.ok(waited(1200) > 900 && waited(1200) < 1000);
});

Deno.test("an answer that has begun is heard out", () => {
  const at = [[1, "root\r"], [200, "\x1b[50;132R\x1b[?6"], [400, "2;"], [600, "22c"]];
  const result = dialogue("--probe-terminal ttyS0", { at });
  assert.deepEqual([term(result), result.unread], ["TERM=xterm", ""]);
});

Deno.test("the query is not put in capitals for a terminal that has no others", () => {
  assert.ok(gettytab("ep:uc:al=bob:probe-terminal").output.includes(withParity("[6n", "even")));
});

Deno.test("a type that was given wins over the terminal's answer", () => {
  const options = { type: "root\r", far: answering("\x1b[50;132R\x1b[?62c") };
  assert.equal(term(dialogue("--probe-terminal ttyS0 9600 wy60", options)), "TERM=wy60");
  assert.equal(term(gettytab("np:probe-terminal:tt=wy60", options)), "TERM=wy60");
});

Deno.test("nothing is asked without the option, or of a virtual console", () => {
  assert.ok(!dialogue("ttyS0", { type: "root\r" }).output.includes("\x1b"));
  const console = dialogue("--probe-terminal tty1", { type: "root\r", kind: "virtual-console" });
  assert.ok(!console.output.includes("\x1b[6n"));
});
