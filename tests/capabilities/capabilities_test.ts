import assert from "node:assert/strict";
import { CAPABILITIES } from "../../lib/formats/gettytab/capabilities.ts";
import { gettytab } from "../support/virtual_line.ts";
import { ADMISSION } from "./admission.ts";
import { BANNER } from "./banner.ts";
import { CALL } from "./call.ts";
import { INERT } from "./inert.ts";
import { KEYS } from "./keys.ts";
import { MODES } from "./modes.ts";
import { PRINTING } from "./printing.ts";
import { nameOf, observe } from "./proof.ts";

const PROOFS = [...ADMISSION, ...BANNER, ...CALL, ...INERT, ...KEYS, ...MODES, ...PRINTING];

Deno.test("every capability has a proof", () => {
  assert.deepEqual(new Set(PROOFS.map(nameOf)), new Set(CAPABILITIES.keys()));
});

for (const [name, proofs] of Map.groupBy(PROOFS, nameOf)) {
  Deno.test(`${name}: ${CAPABILITIES.get(name)?.summary}`, () => {
    for (const proof of proofs) {
      const { field, on, off } = proof;
      assert.notDeepEqual(on, off, `The proof of ${field} would pass without it`);
      assert.deepEqual({ [field]: observe(proof, field) }, { [field]: on });
      assert.deepEqual({ absent: observe(proof, "") }, { absent: off });
    }
  });
}

Deno.test("what Linux has no equivalent for changes nothing on the line", () => {
  const onTheLine = (fields) =>
    gettytab(`np:${fields}`, { type: "root\r" }).requests.filter(({ kind }) => kind !== "log");
  for (const { field } of INERT) assert.deepEqual(onTheLine(field), onTheLine(""), field);
});
