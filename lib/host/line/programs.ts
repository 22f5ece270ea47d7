import type { Program } from "../../../ffi/process.ts";
import { type Bytes, visible } from "../../text/bytes.ts";
import type { Launch } from "../../dialogue/outcome.ts";
import { MACHINE } from "../machine.ts";

/** The first of `paths` that can be run, under `root` if there is one. */
export function findProgram(paths: readonly Bytes[], root: Bytes | null): Bytes | undefined {
  return paths.find((path) => MACHINE.isProgram(root === null ? path : `${root}/${path}`));
}

/** When none can be run it is the first, so that the system's error names the expected file. */
export function programOf(launch: Launch): Program {
  const { programs, root, title, environment } = launch;
  const path = (programs.length > 1 ? findProgram(programs, root) : undefined) ?? programs[0];
  return { path, argv: [title ?? path, ...launch.arguments], environment };
}

/** Both ways of starting login fail in the same words: "Cannot run ...". */
export function running({ path }: Program): string {
  return `run ${visible(path)}`;
}
