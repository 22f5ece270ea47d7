// What an installation consists of. `install`, the .deb and the .tar.gz all write this.

import type { Build } from "../build/executable.ts";
import { exists, filesUnder, replace, ROOT } from "../files.ts";
import { bashCompletion } from "./completion.ts";

export const DEFAULT_PREFIX = "/usr/local";

// Paths from here on are relative to the prefix.
export const EXECUTABLE = "libexec/getty";
export const DOCUMENTS = "share/doc/getty";
const COMPLETION = "share/bash-completion/completions/getty";

const MANUAL_PAGES = ["getty.8", "gettytab.5", "gettydefs.5", "ttys.5"];
const ASSETS = `${ROOT}/scripts/package`;

/** The shell script that must succeed before the executable is removed. */
export const BEFORE_REMOVAL = `${ASSETS}/before_removal.sh`;

/** All that lies outside `DOCUMENTS`, in folders that other software shares. */
export function scatteredPaths(prefix: string): string[] {
  return [EXECUTABLE, COMPLETION, ...MANUAL_PAGES.map((page) => manualPath(page, prefix))];
}

/** Under /usr, getty.8 is util-linux's page for agetty, so ours has a section of its own. */
export function manualSection(prefix: string): string {
  return prefix === "/usr" ? "8getty" : "8";
}

function manualPath(page: string, prefix: string): string {
  return `share/man/man${page.at(-1)}/${page.replace(/8$/, manualSection(prefix))}`;
}

/** Writes into `directory` an installation that will run from `prefix`. */
export async function writeContents(
  build: Build,
  { directory, prefix }: { directory: string; prefix: string },
): Promise<void> {
  // Everything is read before anything is written, and the executable, being largest, goes first.
  const files = new Map<string, Uint8Array>([[EXECUTABLE, await Deno.readFile(build.path)]]);
  for (const [path, text] of texts(build, prefix)) files.set(path, new TextEncoder().encode(text));
  Deno.umask(0o022);
  for (const [path, bytes] of files) {
    await replace(`${directory}/${path}`, async (draft) => {
      await Deno.writeFile(draft, bytes, { mode: path === EXECUTABLE ? 0o755 : 0o644 });
      // Or a power cut could leave the name with nothing behind it, and no way to log in.
      using file = await Deno.open(draft);
      await file.sync();
    });
  }
}

function* texts(build: Build, prefix: string): Generator<[path: string, text: string]> {
  const read = (path: string): string =>
    Deno.readTextFileSync(path)
      .replaceAll(`${DEFAULT_PREFIX}/${EXECUTABLE}`, () => `${prefix}/${EXECUTABLE}`);

  for (const page of MANUAL_PAGES) {
    const heading = `$1 ${manualSection(prefix)}`;
    const text = read(`${ROOT}/docs/${page}`).replace(/^(\.Dt GETTY|\.TH GETTY) 8/m, heading);
    yield [manualPath(page, prefix), text];
  }
  yield [COMPLETION, bashCompletion()];
  yield [`${DOCUMENTS}/copyright`, read(`${ASSETS}/copyright`).replace("@RUNTIME@", build.runtime)];
  const folders = [
    ["examples", `${ASSETS}/examples`],
    ["licences", `${ASSETS}/licences`],
    ["licences", `${build.path}.licences`],
  ];
  for (const [name, folder] of folders.filter(([, folder]) => exists(folder))) {
    for (const file of filesUnder(folder)) {
      yield [`${DOCUMENTS}/${name}/${file}`, read(`${folder}/${file}`)];
    }
  }
}
