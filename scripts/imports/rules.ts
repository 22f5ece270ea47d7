// Which folder may import which. docs/architecture.md gives the reasons.

import { type Graph, readGraph } from "./graph.ts";
import { repeatedTypeNames } from "./type_names.ts";

const BASE = ["lib/text/", "lib/termios/", "lib/diagnostics/", "lib/plan/", "lib/banner/"];
const FORMATS = ["gettytab", "gettydefs", "agetty", "ttys"].map((name) => `lib/formats/${name}/`);

const HOST = [
  ["system/"],
  ["records/"],
  ["banner/"],
  ["line/"],
  ["status/", "hibernation/", "start_up.ts"],
  ["serve.ts", "ttys/", "try/", "init/"],
  ["printing.ts", "lend.ts"],
].map((row) => row.map((name) => `lib/host/${name}`));

/** A folder may import those of earlier rows, but no other of its own row, and no package. */
const LAYERS: readonly (readonly string[])[] = [
  ...BASE.map((folder) => [folder]),
  [...FORMATS, "lib/dialogue/"],
  ["lib/config/"],
  ["lib/library/"],
  ["lib/cli/", "mod.ts"],
  ["lib/ttys/"],
  ["lib/reports/"],
  ["lib/init/"],
  ...HOST,
  ["main.ts"],
];

/** What each folder may import, besides itself. Only the host has a way to ffi/. */
const ALLOWED: Readonly<Record<string, readonly string[]>> = {
  ...Object.fromEntries(LAYERS.flatMap((layer, index) =>
    layer.map((folder) => {
      const earlier = LAYERS.slice(0, index).flat();
      return [folder, folder.startsWith("lib/host/") ? [...earlier, "ffi/"] : earlier];
    })
  )),
  "ffi/": ["lib/text/", "lib/termios/"],
};

const RESERVED_WORDS = [
  {
    pattern: /\bDeno\.exit|declare\("_?exit"/,
    folders: ["main.ts"],
    rule: "Only main.ts may exit",
  },
  { pattern: /\bDeno\.(dlopen|Unsafe)/, folders: ["ffi/"], rule: "Only ffi/ may call native code" },
];

/** Every breach in the project at `root`, as `FILE:LINE: what is wrong`. */
export async function findBreaches(root: string): Promise<string[]> {
  const graph = await readGraph(root);
  return [
    ...wrongDirections(graph),
    ...cycles(graph),
    ...repeatedTypeNames(root, graph.keys()),
    ...[...graph.keys()].flatMap((file) => reservedWords(root, file)),
  ];
}

function folderOf(path: string): string {
  return path.match(/^(lib\/(formats\/|host\/)?[^/]+|ffi)\/(?<!^lib\/host\/)/)?.[0] ?? path;
}

function* wrongDirections(graph: Graph): Generator<string> {
  for (const [file, imports] of graph) {
    const folder = folderOf(file);
    if (!(folder in ALLOWED)) yield `${file}:1: ${folder} has no row in scripts/imports/rules.ts`;
    const open = [folder, ...ALLOWED[folder] ?? []];
    for (const { target, line } of imports) {
      if (open.includes(target) || open.includes(folderOf(target))) continue;
      yield `${file}:${line}: ${folder} may not import ${target}`;
    }
  }
}

function cycles(graph: Graph): string[] {
  const found: string[] = [];
  const visited = new Set<string>();
  function visit(file: string, trail: readonly string[]): void {
    if (visited.has(file)) return;
    visited.add(file);
    const path = [...trail, file];
    for (const { target, line } of graph.get(file)?.filter((it) => !it.isDynamic) ?? []) {
      const ring = path.includes(target) ? [...path.slice(path.indexOf(target)), target] : null;
      if (ring) found.push(`${file}:${line}: Import cycle: ${ring.join(" -> ")}`);
      else visit(target, path);
    }
  }
  for (const file of graph.keys()) visit(file, []);
  return found;
}

function reservedWords(root: string, file: string): string[] {
  return Deno.readTextFileSync(`${root}/${file}`).split("\n").flatMap((text, index) =>
    RESERVED_WORDS
      .filter(({ pattern, folders }) => pattern.test(text) && !folders.includes(folderOf(file)))
      .map(({ rule }) => `${file}:${index + 1}: ${rule}`)
  );
}
