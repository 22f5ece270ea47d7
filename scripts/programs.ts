// Running other programs.

import { TaskFailure } from "./task.ts";

/** Whether PATH holds an executable of this name. */
export function isInstalled(program: string): boolean {
  return (Deno.env.get("PATH") ?? "").split(":").some((directory) => {
    try {
      return (Deno.statSync(`${directory}/${program}`).mode! & 0o111) !== 0;
    } catch {
      return false;
    }
  });
}

/** Returns what the program prints. If it fails, so does the task, with the program's own words. */
export async function run(
  [program, ...args]: readonly string[],
  options: Pick<Deno.CommandOptions, "cwd" | "env" | "clearEnv"> = {},
): Promise<string> {
  if (!program.includes("/") && !isInstalled(program)) {
    throw new TaskFailure(`This needs "${program}", which is not installed`);
  }
  const result = await new Deno.Command(program, { ...options, args, stdin: "null" }).output();
  const [output, errors] = [result.stdout, result.stderr].map((b) => new TextDecoder().decode(b));
  if (result.success) return output;
  throw new TaskFailure(`"${program} ${args[0] ?? ""}" failed\n${(errors || output).trimEnd()}`);
}
