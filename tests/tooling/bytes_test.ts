import assert from "node:assert/strict";
import { withScratch } from "../../scripts/files.ts";

const MODULE = new URL("../../lib/text/bytes.ts", import.meta.url);

Deno.test("the compiler keeps text and bytes apart, and takes a plain string for either", () =>
  withScratch(undefined, async (scratch) => {
    const lines = [
      `import { fromText, quoted, toText } from "${MODULE}";`,
      `quoted(fromText(toText("literal"))); quoted(String(1)); fromText(String(1));`,
      `quoted(toText("decoded"));`,
      `fromText(fromText("encoded twice"));`,
    ];
    Deno.writeTextFileSync(`${scratch}/mix.ts`, lines.join("\n"));
    const options = { args: ["check", "--no-config", `${scratch}/mix.ts`], env: { NO_COLOR: "1" } };
    const { stderr } = await new Deno.Command(Deno.execPath(), options).output();
    const errors = new TextDecoder().decode(stderr).match(/(?<=mix\.ts:)\d+/g);
    assert.deepEqual(errors, ["3", "4"]);
  }));
