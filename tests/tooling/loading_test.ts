// Each file that main.ts imports statically is parsed at every start, before the prompt.

import assert from "node:assert/strict";
import { deno } from "../support/tasks.ts";

const ON_DEMAND = [
  "lib/dialogue/modem/",
  "lib/dialogue/call.ts",
  "lib/dialogue/speed",
  "lib/dialogue/probe.ts",
  "lib/dialogue/look_alikes.ts",
  "lib/config/kernel_consoles.ts",
  "lib/host/line/access/kernel_framing.ts",
  "lib/formats/gettytab/",
  "lib/formats/gettydefs/",
  "lib/formats/ttys/",
  "lib/host/line/access/shared.ts",
  "lib/host/line/access/uucp_lock.ts",
  "lib/host/init/",
  "lib/host/try/",
  "lib/host/ttys/",
  "lib/init/",
  "lib/library/",
  "lib/reports/",
  "lib/ttys/",
  "ffi/waiter.ts",
];

Deno.test("a plain login loads no modem, sharing, --ttys, search, report or table", async () => {
  const { modules, roots } = JSON.parse((await deno(["info", "--json", "main.ts"])).stdout);
  const loaded = new Set(roots);
  for (const url of loaded) {
    const { dependencies = [] } = modules.find(({ specifier }) => specifier === url);
    for (const { code, isDynamic } of dependencies) {
      if (code && !isDynamic) loaded.add(code.specifier);
    }
  }
  const files = [...loaded].map((url) => url.slice(roots[0].length - "main.ts".length));
  assert.ok(files.includes("lib/dialogue/name/editor.ts"));
  assert.deepEqual(files.filter((file) => ON_DEMAND.some((start) => file.startsWith(start))), []);
});
