// The README and docs/, as text and as the displays that a reader would copy from.

export const ROOT = new URL("../../", import.meta.url);

const DOCS = [...Deno.readDirSync(new URL("docs/", ROOT))].map(({ name }) => `docs/${name}`).sort();

export const GUIDES = ["README.md", ...DOCS.filter((path) => path.endsWith(".md"))];
export const MANUALS = DOCS.filter((path) => /\.\d$/.test(path));

export function textOf(path) {
  return Deno.readTextFileSync(new URL(path, ROOT));
}

/**
 * The fenced blocks of a guide, or of its section with this heading, in order. `text FILE` names
 * the file that a block is the content of.
 */
export function blocksOf(guide, heading) {
  const text = heading === undefined
    ? textOf(guide)
    : textOf(guide).split(/^# |\n## /).find((section) => section.startsWith(`${heading}\n`));
  if (text === undefined) throw new Error(`${guide} has no section "${heading}"`);
  return [...text.matchAll(/^ *```(\w+) ?(.*)\n([^]*?)^ *```/gm)]
    .map(([, language, file, text]) => ({ language, file, text }));
}

/** The lines of a manual page's displays. */
export function displayedLines(manual) {
  const source = textOf(manual).replaceAll("\\e", "\\").replaceAll("\\&", "");
  return [...source.matchAll(/^\.Dl (.*)|^\.Bd -literal.*\n([^]*?)^\.Ed/gm)]
    .flatMap(([, line, block]) => line ?? block.split("\n"));
}
