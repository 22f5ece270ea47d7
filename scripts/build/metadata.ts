// Deno 2 writes its run-time settings into the executable, as JSON. Some of them would let getty
// run code that is not its own, so the build reads them back and does not rely on its flags.

import { readFile } from "node:fs/promises";
import { TaskFailure } from "../task.ts";

/** Followed by the length of the JSON, in 8 bytes, and the JSON. */
const MAGIC = "d3n0l4nd";

/** Each setting, the only value that is accepted, and what any other would do. */
const REQUIRED: readonly (readonly [string, unknown, string])[] = [
  ["code_cache_key", null, "load bytecode from the temporary directory"],
  ["preload_modules", [], "run another module first"],
  ["require_modules", [], "run another module first"],
  ["unstable_config.detect_cjs", false, "obey a package.json in the temporary directory"],
  ["otel_config.tracing_enabled", false, "send telemetry"],
  ["otel_config.metrics_enabled", false, "send telemetry"],
  ["otel_config.console", "Ignore", "send telemetry"],
];

/** Fails unless every setting is there, with its required value. */
export async function checkMetadata(executable: string): Promise<void> {
  const metadata = await readMetadata(executable);
  for (const [name, required, danger] of REQUIRED) {
    const value = name.split(".").reduce((object, key) => Object(object)[key], metadata);
    const [found, wanted] = [JSON.stringify(value) ?? "missing", JSON.stringify(required)];
    if (found === wanted) continue;
    throw new TaskFailure(
      `The new executable is refused, because it might ${danger}: ` +
        `Deno's setting ${name} is ${found}, and must be ${wanted}`,
    );
  }
}

async function readMetadata(executable: string): Promise<unknown> {
  const image = await readFile(executable);
  // The runtime's own code has the same word, and so has the name of the section.
  for (let at = -1; (at = image.indexOf(MAGIC, at + 1)) >= 0;) {
    const start = at + MAGIC.length + 8;
    if (image.toString("latin1", start, start + 2) !== '{"') continue;
    const length = Number(image.readBigUInt64LE(start - 8));
    return JSON.parse(image.toString("utf8", start, start + length));
  }
  throw new TaskFailure("The new executable is refused, because Deno's settings in it are missing");
}
