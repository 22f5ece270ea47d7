import { whyUnsupported } from "../../ffi/architecture.ts";
import { invocationName } from "../../ffi/process.ts";
import { fromText } from "../text/bytes.ts";
import { type Command, parseCommand } from "../cli/command.ts";
import { MACHINE } from "./machine.ts";

/** Why this system cannot run getty, or null. Ask first: everything else needs its libc. */
export function obstacle(): string | null {
  return whyUnsupported(Deno.build);
}

export function readCommand(): Command {
  return parseCommand(Deno.args.map(fromText), { invokedAs: invocationName(), machine: MACHINE });
}
