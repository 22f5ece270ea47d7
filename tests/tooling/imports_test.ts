import assert from "node:assert/strict";
import { dirname } from "node:path";
import { madeDirectory, withScratch } from "../../scripts/files.ts";
import { findBreaches } from "../../scripts/imports/rules.ts";

const SOUND = {
  "main.ts": `import "./lib/host/serve.ts";\nDeno.exit(0);`,
  "mod.ts": `import "./lib/formats/gettytab/table.ts";`,
  "ffi/libc.ts": `import "../lib/text/bytes.ts";\nDeno.dlopen("libc.so.6", {});`,
  "lib/text/bytes.ts": "",
  "lib/plan/plan.ts": `import "../text/bytes.ts";`,
  "lib/formats/gettytab/table.ts": `import "../../plan/plan.ts";`,
  "lib/host/serve.ts": `import "../../ffi/libc.ts";`,
};

function breachesWith(changes) {
  return withScratch(undefined, (root) => {
    for (const [file, text] of Object.entries({ ...SOUND, ...changes })) {
      madeDirectory(dirname(`${root}/${file}`));
      Deno.writeTextFileSync(`${root}/${file}`, text);
    }
    return findBreaches(root);
  });
}

Deno.test("the import check passes a sound tree", async () => {
  assert.deepEqual(await breachesWith({}), []);
});

const BREACHES = {
  "two types of one name": [
    { "lib/text/bytes.ts": "type Row = 1;", "lib/text/rows.ts": "\nexport interface Row {}" },
    "lib/text/rows.ts:2: The type name Row is also used at lib/text/bytes.ts:1",
  ],
  "one language importing another, even for a type": [
    { "lib/formats/gettydefs/table.ts": `\nimport type { T } from "../gettytab/table.ts";` },
    "lib/formats/gettydefs/table.ts:2: lib/formats/gettydefs/ may not import lib/formats/gettytab/table.ts",
  ],
  "a pure folder loading ffi on demand": [
    { "lib/formats/gettytab/table.ts": `await import("../../../ffi/libc.ts");` },
    "lib/formats/gettytab/table.ts:1: lib/formats/gettytab/ may not import ffi/libc.ts",
  ],
  "the library reaching ffi through the host": [
    { "mod.ts": `export * from "./lib/host/serve.ts";` },
    "mod.ts:1: mod.ts may not import lib/host/serve.ts",
  ],
  "ffi knowing about plans": [
    { "ffi/libc.ts": `import "../lib/plan/plan.ts";` },
    "ffi/libc.ts:1: ffi/ may not import lib/plan/plan.ts",
  ],
  "a dependency": [
    { "lib/plan/plan.ts": `import "node:fs";` },
    "lib/plan/plan.ts:1: lib/plan/ may not import node:fs",
  ],
  "a folder with no rules": [
    { "lib/misc/thing.ts": "" },
    "lib/misc/thing.ts:1: lib/misc/ has no row in scripts/imports/rules.ts",
  ],
  "a loose file in lib": [
    { "lib/thing.ts": "" },
    "lib/thing.ts:1: lib/thing.ts has no row in scripts/imports/rules.ts",
  ],
  "a cycle": [
    { "lib/text/bytes.ts": `import "./more.ts";`, "lib/text/more.ts": `import "./bytes.ts";` },
    "lib/text/more.ts:1: Import cycle: lib/text/bytes.ts -> lib/text/more.ts -> lib/text/bytes.ts",
  ],
  "an exit outside main.ts": [
    { "lib/host/serve.ts": "Deno.exit(1);" },
    "lib/host/serve.ts:1: Only main.ts may exit",
  ],
  "native code outside ffi": [
    { "lib/plan/plan.ts": `Deno.dlopen("libc.so.6", {});` },
    "lib/plan/plan.ts:1: Only ffi/ may call native code",
  ],
};

for (const [what, [changes, message]] of Object.entries(BREACHES)) {
  Deno.test(`the import check catches ${what}`, async () => {
    assert.deepEqual(await breachesWith(changes), [message]);
  });
}
