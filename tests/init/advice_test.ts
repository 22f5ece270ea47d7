import assert from "node:assert/strict";
import { OTHER_INITS, recipe } from "../../lib/init/advice.ts";
import { textOf } from "../docs/pages.ts";

Deno.test("the guide has the recipes that --enable prints", () => {
  const program = "/usr/local/libexec/getty";
  for (const init of OTHER_INITS.values()) {
    const text = recipe(init, { line: "/dev/ttyS0", program, args: ["3wire.115200", "ttyS0"] });
    assert.ok(textOf("docs/install.md").includes(text), text);
  }
});
