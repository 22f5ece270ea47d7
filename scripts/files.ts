// Where the tasks keep things, and how they write without leaving anything half made.

import { basename, dirname } from "node:path";

/** The top of the checkout. */
export const ROOT: string = dirname(import.meta.dirname!);

/** A folder for downloads, which outlives the checkout where the user has a home to keep it in. */
export function cacheDirectory(name: string): string {
  const home = Deno.env.get("HOME");
  const base = Deno.env.get("XDG_CACHE_HOME") || (home && `${home}/.cache`);
  try {
    if (base) return madeDirectory(`${base}/getty/${name}`);
  } catch {
    // A service account's home is often missing or read-only.
  }
  return madeDirectory(`${ROOT}/dist/cache/${name}`);
}

export function madeDirectory(path: string): string {
  Deno.mkdirSync(path, { recursive: true });
  return path;
}

export function exists(path: string): boolean {
  try {
    Deno.lstatSync(path);
    return true;
  } catch {
    return false;
  }
}

/** Everything below a folder that is not itself a folder, relative to it and sorted. */
export function filesUnder(directory: string): string[] {
  return [...Deno.readDirSync(directory)]
    .flatMap(({ name, isDirectory }) =>
      isDirectory ? filesUnder(`${directory}/${name}`).map((file) => `${name}/${file}`) : [name]
    )
    .sort();
}

/** Lends a new, empty folder inside `parent`, or in the usual place for temporary files. */
export async function withScratch<T>(
  parent: string | undefined,
  work: (scratch: string) => Promise<T>,
): Promise<T> {
  const scratch = await Deno.makeTempDir({ dir: parent, prefix: ".getty-" });
  try {
    return await work(scratch);
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}

/** Has `write` make a file or folder beside `path`, and then puts it there in one step. */
export function replace(path: string, write: (draft: string) => Promise<unknown>): Promise<void> {
  return withScratch(madeDirectory(dirname(path)), async (scratch) => {
    const draft = `${scratch}/${basename(path)}`;
    await write(draft);
    await Deno.rename(draft, path);
  });
}

/** Waits for any other process at work in this folder. The lock dies with its holder. */
export async function exclusively<T>(directory: string, work: () => Promise<T>): Promise<T> {
  using lock = await Deno.open(madeDirectory(directory));
  await lock.lock(true);
  return await work();
}

export async function sha256(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();
}
