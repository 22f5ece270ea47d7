// A copy of the project, which a test can change and build.

import { cpSync } from "node:fs";
import { ROOT, withScratch } from "../../scripts/files.ts";

/** A copy of the project. Run with no arguments, its getty does only what `setProgram` says. */
export function withProject(use) {
  return withScratch(undefined, (cwd) => {
    for (const path of ["deno.json", "main.ts", "ffi", "lib", "scripts"]) {
      cpSync(`${ROOT}/${path}`, `${cwd}/${path}`, { recursive: true });
    }
    /** Changes one file, starting each time from the original. */
    const edit = (path, change) =>
      Deno.writeTextFileSync(`${cwd}/${path}`, change(Deno.readTextFileSync(`${ROOT}/${path}`)));
    const runFirst = (code) => edit("main.ts", (text) => `${code}\n${text}`);
    const setProgram = (text) => Deno.writeTextFileSync(`${cwd}/lib/late.ts`, text);
    runFirst(`if (Deno.args.length === 0) await import("./lib/late.ts"), Deno.exit();`);
    setProgram(`console.log("first");`);
    return use({ cwd, getty: `${cwd}/dist/getty`, edit, runFirst, setProgram });
  });
}
