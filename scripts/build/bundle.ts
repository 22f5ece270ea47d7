// `deno compile` would embed every module with its source map, and the executable hashes and keeps
// all of that at each start: a quarter of the time to the prompt, and 3 MiB.

import { appendFile, cp, readFile, rm } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { filesUnder, ROOT, withScratch } from "../files.ts";
import { run } from "../programs.ts";

/** Splitting keeps what a login does not need in files of its own, which load on demand. */
const FLAGS = ["--no-config", "--no-lock", "--no-check", "--minify", "--code-splitting"];

/** Writes the program, made small, into `directory`. Returns the module that starts it. */
export async function bundle(directory: string): Promise<string> {
  await rm(directory, { recursive: true, force: true });
  await withScratch(undefined, async (copy) => {
    for (const name of ["main.ts", "lib", "ffi"]) {
      await cp(`${ROOT}/${name}`, `${copy}/${name}`, { recursive: true });
    }
    await joinStartingFiles(copy);
    const command = [Deno.execPath(), "bundle", ...FLAGS, "--outdir", directory, "main.ts"];
    await run(command, { cwd: copy, env: { RUST_BACKTRACE: "0" } });
  });
  return `${directory}/main.js`;
}

/**
 * The bundler puts two modules in one file only if the same dynamic imports reach both, so a login
 * would load some forty files. Here every dynamic import is made to reach all that main.ts does.
 */
async function joinStartingFiles(root: string): Promise<void> {
  const importsOf = async (file: string, pattern: RegExp): Promise<string[]> =>
    [...(await readFile(file, "utf8")).matchAll(pattern)].map(([, to]) =>
      resolve(dirname(file), to)
    );
  const starting = await importsOf(`${root}/main.ts`, /^import (?!type)[^;]* from "(.*)";/gm);
  const text = starting.map((file) => `import ${JSON.stringify(file)};\n`).join("");
  for (const file of filesUnder(root)) {
    for (const target of await importsOf(`${root}/${file}`, /\bimport\("(\..*?)"\)/g)) {
      await appendFile(target, text);
    }
  }
}
