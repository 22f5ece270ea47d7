// Real configuration files, kept beside the checkout because their licences keep them out of it.

import { fromArray } from "../../lib/text/bytes.ts";

const ROOT = Deno.env.get("GETTY_CORPUS") ??
  decodeURIComponent(new URL("../../../shared/corpus", import.meta.url).pathname);

export const hasCorpus = (() => {
  try {
    return Deno.statSync(ROOT).isDirectory;
  } catch {
    return false;
  }
})();

/** A test's or step's `name` and `ignore`. CI knows by the name that this skip is allowed. */
export function needingCorpus(name) {
  return { name: hasCorpus ? name : `${name} (no corpus)`, ignore: !hasCorpus };
}

/** A test that shows as ignored where there is no corpus. */
export function corpusTest(name, fn) {
  Deno.test({ ...needingCorpus(name), fn });
}

export function corpusPath(name) {
  return `${ROOT}/${name}`;
}

/** The configuration files of one format, as `{ name, path, bytes }`. */
export function corpusFiles(format) {
  return [...Deno.readDirSync(corpusPath(format))]
    .map(({ name }) => name)
    .filter((name) => !name.endsWith(".json"))
    .sort()
    .map((name) => {
      const path = corpusPath(`${format}/${name}`);
      return { name, path, bytes: fromArray(Deno.readFileSync(path)) };
    });
}
