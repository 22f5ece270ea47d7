// The programs that are compared, and where each comes from.

import { resolve } from "node:path";
import { chooseCompiler } from "../build/compilers.ts";
import { compileModule } from "../build/executable.ts";
import { chooseTarget } from "../build/targets.ts";
import { cacheDirectory, exists, replace, ROOT, withScratch } from "../files.ts";
import { run } from "../programs.ts";
import { TaskFailure } from "../task.ts";

export interface Contender {
  readonly name: string;
  readonly path: string;
  /** A build of this getty; a getty in C; or a program that only prompts. */
  readonly kind: "ours" | "peer" | "bare";
}

/** What the command line asks of every part. */
export interface Settings {
  /** `OURS` comes first. */
  readonly contenders: readonly Contender[];
  /** In place of each part's own number. */
  readonly rounds?: number;
}

export const OURS: Contender = { name: "getty", path: `${ROOT}/dist/getty`, kind: "ours" };

export const PEERS: Readonly<Record<string, Contender>> = {
  agetty: { name: "agetty", path: "/sbin/agetty", kind: "peer" },
  busybox: {
    name: "BusyBox",
    path: Deno.env.get("BUSYBOX") || `${cacheDirectory("bench")}/busybox-static`,
    kind: "peer",
  },
  bare: { name: "Bare Deno", path: `${ROOT}/dist/bench/bare`, kind: "bare" },
};

/** A peer by its key in `PEERS`, or another build of getty by its path. */
export function findContender(word: string): Contender {
  if (Object.hasOwn(PEERS, word)) return PEERS[word];
  if (word.includes("/")) return { name: word, path: resolve(word), kind: "ours" };
  const names = Object.keys(PEERS).join(", ");
  throw new TaskFailure(`There is no peer "${word}". Give a path, or choose from: ${names}`);
}

/** Those that take a name and start login. */
export function gettysOf(settings: Settings): Settings {
  return { ...settings, contenders: settings.contenders.filter(({ kind }) => kind !== "bare") };
}

/** Fetches or compiles the program if need be, and returns a line that says what it is. */
export async function prepare(contender: Contender): Promise<string> {
  const { name, path } = contender;
  if (contender === PEERS.bare) {
    const compiler = await chooseCompiler(chooseTarget([]));
    const entry = `${import.meta.dirname}/bare.ts`;
    await replace(path, (output) => compileModule(compiler, { entry, output }));
    return `${name} ${compiler.version}, compiled as getty is`;
  }
  const isBusyBox = contender === PEERS.busybox;
  if (isBusyBox && !Deno.env.get("BUSYBOX") && !exists(path)) await fetchBusyBox(path);
  if (!exists(path)) throw new TaskFailure(`This needs ${path}, which is missing`);
  const [version] = (await run([path, isBusyBox ? "--help" : "--version"])).split("\n");
  return version.replace(/ \(flow control.*/, "")
    .replace(" multi-call binary.", Deno.env.get("BUSYBOX") ? "" : ", from busybox-static");
}

/** Installing the package would remove Debian's other build, `busybox`. */
function fetchBusyBox(path: string): Promise<void> {
  return withScratch(cacheDirectory("bench"), async (cwd) => {
    await run(["apt-get", "download", "busybox-static"], { cwd });
    await run(["sh", "-c", "dpkg-deb --extract *.deb ."], { cwd });
    const folder = exists(`${cwd}/bin/busybox`) ? "bin" : "usr/bin";
    await Deno.rename(`${cwd}/${folder}/busybox`, path);
  });
}
