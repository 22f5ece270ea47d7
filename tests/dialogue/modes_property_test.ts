import assert from "node:assert/strict";
import fc from "fast-check";
import { parseGettytab } from "../../mod.ts";
import { modesOf } from "../capabilities/proof.ts";
import { holds } from "../support/property.ts";
import { gettytab } from "../support/virtual_line.ts";

const FIELDS =
  `ap ep op np ce ck dx ec hc ht hw nc nl pe rw uc lc xc two-stop-bits cd#1 nd#1 sp#9600
  is#75 er=^H in=^G pp=/x probe-terminal f0#0302 f1#040 f2#0x9000018 i1#0x520:o1#5:c1#0x4b0:l1#1
  al=guest nn co ub de#1 pf#1 share`.split(/\s+/);

Deno.test("whatever a class has, --dump-flags shows the modes that the line gets", () =>
  holds(
    fc.property(fc.subarray(FIELDS), (fields) => {
      const text = `sp#1200:${fields.join(":")}`;
      const at = [[2000, fields.includes("share") ? "\r" : "x"], [9000, "\x15root\r"]];
      const result = gettytab(text, { at });
      const { modes } = parseGettytab(`test:${text}:\n`).resolve("test");
      assert.deepEqual(modesOf(result, 0), modes.message);
      assert.deepEqual(result.launch.modes, modes.login);
      if (!fields.includes("al=guest") && !fields.includes("nn")) {
        // A shared line has read its Enter before the greeting.
        const greeting = result.requests.findIndex(({ kind }) => kind === "compose");
        const requests = result.requests.filter(({ kind }, n) => kind !== "read" || n > greeting);
        assert.deepEqual(modesOf({ requests }, 1), modes.name);
      }
    }),
    { runs: 600 },
  ));
