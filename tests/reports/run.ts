// Runs a reporting command line in this process, on a machine that holds only the files given.

import assert from "node:assert/strict";
import { parseCommand } from "../../lib/cli/command.ts";
import { tablesOf } from "../../lib/config/table_formats.ts";
import { report } from "../../lib/reports/report.ts";

export function machineWith(files) {
  return {
    readFile: (path) =>
      Object.hasOwn(files, path)
        ? { ok: true, bytes: files[path] }
        : { ok: false, missing: true, cause: "No such file or directory" },
    isCharacterDevice: (path) => /^\/dev\/(tty(?![uvE])|console)/.test(path),
    isTerminal: (path) => /^\/dev\/(tty|console)/.test(path),
    isProgram: (path) => /^(\/usr)?\/s?bin\//.test(path),
    readLink: () => null,
    isDirectory: (path) => path === "/bin",
    hasUser: (name) => name === "alice",
    hasGroup: (name) => name === "dialout",
    variable: () => null,
  };
}

/** `line` is a list of arguments, or a string of them parted by blanks. */
export function run(line, files = {}, { colour = false, isTerminal = false } = {}) {
  const machine = machineWith(files);
  const args = typeof line === "string" ? line.split(" ") : line;
  const command = parseCommand(args, { invokedAs: "getty", machine, tables: tablesOf(machine) });
  if (command.kind === "refusal") {
    return { output: "", errors: command.message, status: command.status };
  }
  const result = report(command, { machine, colour, isTerminal, runtime: "Deno 0.0.0" });
  return { ...result, output: [...result.output].join("") };
}

/** The output of a command that must succeed. */
export function shown(line, files, options) {
  const { output, errors, status } = run(line, files, options);
  assert.deepEqual({ errors, status }, { errors: "", status: 0 });
  return output;
}

export function assertFitsScreen(text) {
  for (const line of text.split("\n")) assert.match(line, /^([ -~]{0,79}[!-~])?$/);
}

export function withoutColour(text) {
  return text.split("\x1b[").map((part, index) => index ? part.replace(/^[\d;]+m/, "") : part).join(
    "",
  );
}
