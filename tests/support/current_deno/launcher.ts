// An executable that is getty on Deno 2, made without the runtime that `deno compile` downloads.

import { bundle } from "../../../scripts/build/bundle.ts";
import { flagsFor } from "../../../scripts/build/executable.ts";
import { run } from "../../../scripts/programs.ts";

/**
 * Writes `getty` and the files that it needs into `directory`, and returns its path. `home` is where
 * that folder will be when it runs. `deno` and the C `compiler` may be for another architecture.
 */
export async function writeLauncher(
  directory,
  { home = directory, deno = Deno.execPath(), compiler = "gcc" } = {},
) {
  await bundle(`${directory}/bundle`);
  const words = [
    "run",
    ...flagsFor(Deno.version.deno),
    "--no-code-cache",
    `${home}/bundle/main.js`,
  ];
  const variables = [
    // Without a cache, Deno would parse the whole bundle for its imports at each start.
    `DENO_DIR=${home}/cache`,
    // Otherwise each import would write to a terminal, to erase a progress bar.
    "DENO_LOG=warn",
    "DENO_NO_UPDATE_CHECK=1",
    "DENO_NO_PACKAGE_JSON=1",
  ];
  const strings = (list) => list.map((text) => JSON.stringify(text)).join(",");
  await run([
    ...[compiler, "-shared", "-fPIC", "-o", `${directory}/launcher.so`],
    ...[`-DWORDS=${strings(words)}`, `-DVARIABLES=${strings(variables)}`],
    `${import.meta.dirname}/launcher.c`,
  ]);
  const getty = `${directory}/getty`;
  await run(["patchelf", "--add-needed", `${home}/launcher.so`, "--output", getty, deno]);
  await Deno.chmod(getty, 0o755);
  return getty;
}
