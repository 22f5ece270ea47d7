// Who imports whom, as Deno itself reads it.

import { relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { exists, filesUnder, withScratch } from "../files.ts";
import { run } from "../programs.ts";

export interface Import {
  /** A path from the top of the project, or a specifier such as `node:util`. */
  readonly target: string;
  readonly line: number;
  /** By `import()`, which runs only after every static import has loaded. */
  readonly isDynamic: boolean;
}

/** Each source file of the program and the library, with its imports of every kind. */
export type Graph = ReadonlyMap<string, readonly Import[]>;

interface Resolution {
  readonly specifier?: string;
  readonly span: { readonly start: { readonly line: number } };
}

interface Module {
  readonly specifier: string;
  readonly dependencies?: {
    specifier: string;
    code?: Resolution;
    type?: Resolution;
    isDynamic?: boolean;
  }[];
}

export async function readGraph(root: string): Promise<Graph> {
  const files = [
    ...["main.ts", "mod.ts"].filter((file) => exists(`${root}/${file}`)),
    ...["lib", "ffi"].flatMap((folder) =>
      filesUnder(`${root}/${folder}`).map((file) => `${folder}/${file}`)
    ),
  ].filter((file) => file.endsWith(".ts"));
  const nameOf = (url: string): string =>
    url.startsWith("file:") ? relative(root, fileURLToPath(url)) : url;
  const graph = new Map<string, Import[]>();
  for (const module of await describe(files.map((file) => `${root}/${file}`))) {
    const imports = (module.dependencies ?? []).map(
      ({ specifier, code, type, isDynamic = false }) => {
        const resolved = (code ?? type)!;
        return {
          target: nameOf(resolved.specifier ?? specifier),
          isDynamic,
          line: resolved.span.start.line + 1,
        };
      },
    );
    const file = nameOf(module.specifier);
    if (files.includes(file)) graph.set(file, imports);
  }
  return graph;
}

function describe(paths: readonly string[]): Promise<Module[]> {
  return withScratch(undefined, async (scratch) => {
    const entry = `${scratch}/everything.ts`;
    await Deno.writeTextFile(entry, paths.map((p) => `import "${pathToFileURL(p)}";`).join("\n"));
    const offline = ["--no-config", "--no-lock", "--no-npm", "--no-remote"];
    return JSON.parse(await run([Deno.execPath(), "info", "--json", ...offline, entry])).modules;
  });
}
