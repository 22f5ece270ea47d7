// Compiles getty, unless the executable that is there was made from the same sources.

import { cp, rm } from "node:fs/promises";
import { dirname, relative } from "node:path";
import { exclusively, exists, filesUnder, replace, ROOT, sha256, withScratch } from "../files.ts";
import { run } from "../programs.ts";
import { bundle } from "./bundle.ts";
import { cachedRuntime, chooseCompiler, type Compiler } from "./compilers.ts";
import { checkMetadata } from "./metadata.ts";
import { checkPages, DENO_PAGE, padRuntime } from "./pages.ts";
import { isThisMachine, type Target } from "./targets.ts";
import { testLogin } from "./test_login.ts";

export interface Build {
  /** The executable. Licence texts that came with its runtime are in `PATH.licences`. */
  readonly path: string;
  /** The version of the Deno runtime inside. */
  readonly runtime: string;
}

interface Stamp {
  readonly sources: string;
  readonly size: number;
  readonly runtime: string;
}

interface Job {
  readonly entry: string;
  readonly output: string;
}

const FLAGS = [
  "--allow-ffi",
  "--unstable-ffi",
  // Without this, a missing permission would ask whoever is on the line to grant it.
  "--no-prompt",
  // Deno 1 cannot read this project's configuration, and the program imports only itself.
  ...["--no-config", "--no-lock", "--no-check", "--no-npm", "--no-remote"],
];

/** These keep the heap small in a process that serves many lines. */
const V8_FLAGS = "--max-semi-space-size=1,--optimize-for-size,--expose-gc";

/**
 * The flags for this version of Deno. `deno run` takes them too.
 *
 * Without `--jitless`, Deno 2 maps 512 MiB of writable memory for compiled code. It then cannot
 * start under a smaller RLIMIT_DATA, or on a small machine with `vm.overcommit_memory=2`. Deno 1
 * maps only what it uses, and panics at that flag.
 */
export function flagsFor(version: string): string[] {
  return [...FLAGS, `--v8-flags=${V8_FLAGS}${version.startsWith("1.") ? "" : ",--jitless"}`];
}

/** Variables of the builder's shell that Deno 2 would make into settings of the executable. */
const EMBEDDED_VARIABLES = /^(NODE_OPTIONS$|OTEL_|DENO_COMPAT$|DENO_UNSTABLE_)/;

const SOURCE_FOLDERS = ["lib", "ffi", "scripts/build"];

export function build(target: Target): Promise<Build> {
  const directory = isThisMachine(target) ? `${ROOT}/dist` : `${ROOT}/dist/${target.machine}`;
  const path = `${directory}/getty`;
  return exclusively(directory, async () => {
    const sources = await hashSources();
    let stamp = await readStamp(path);
    if (stamp?.sources !== sources) {
      const runtime = await compile(target, path);
      stamp = { sources, size: (await Deno.stat(path)).size, runtime };
      await replace(`${path}.stamp`, (draft) => Deno.writeTextFile(draft, JSON.stringify(stamp)));
      console.error(`Built ${relative(ROOT, path)} (${Math.round(stamp.size / 1e6)} MB).`);
      if (!isThisMachine(target)) {
        console.error(`It has had no test login, since this machine cannot run ${target.machine}.`);
      }
    }
    return { path, runtime: stamp.runtime };
  });
}

/** The executable at `path` is replaced only by one that has passed its checks. */
async function compile(target: Target, path: string): Promise<string> {
  const compiler = await chooseCompiler(target);
  const { version, licences } = compiler;
  const entry = await bundle(`${path}.bundle`);
  await replace(path, async (draft) => {
    const isDeno2 = !version.startsWith("1.");
    const job = { entry, output: draft };
    if (isDeno2 && target.largestPage > DENO_PAGE) await compilePadded(compiler, target, job);
    else await compileModule(compiler, job);
    if (isDeno2) await checkMetadata(draft);
    await checkPages(draft, target.largestPage);
    if (isThisMachine(target)) await testLogin(draft);
  });
  await rm(`${path}.licences`, { recursive: true, force: true });
  if (licences) await cp(licences, `${path}.licences`, { recursive: true });
  return version;
}

/** Compiles with a padded copy of the runtime. The original stays as it is. */
function compilePadded(compiler: Compiler, target: Target, job: Job): Promise<void> {
  return withScratch(dirname(job.output), async (scratch) => {
    const runtime = `${scratch}/denort`;
    const given = Deno.env.get("DENORT_BIN");
    if (given) await Deno.writeFile(runtime, await Deno.readFile(given));
    else {
      const archive = await cachedRuntime(target);
      // Deno has no command that only downloads its runtime, so this output is thrown away.
      if (!exists(archive)) await compileModule(compiler, { ...job, output: `${scratch}/unused` });
      await run(["unzip", "-q", archive, "denort", "-d", scratch]);
    }
    await padRuntime(runtime, target.largestPage);
    await compileModule({ ...compiler, env: { ...compiler.env, DENORT_BIN: runtime } }, job);
  });
}

export async function compileModule(
  { version, command, env }: Compiler,
  { entry, output }: Job,
): Promise<void> {
  const inherited = Object.entries(Deno.env.toObject())
    .filter(([name]) => !EMBEDDED_VARIABLES.test(name));
  await run([...command, ...flagsFor(version), "--output", output, entry], {
    cwd: ROOT,
    clearEnv: true,
    env: {
      ...Object.fromEntries(inherited),
      ...env,
      DENO_NO_PACKAGE_JSON: "1",
      DENO_NO_UPDATE_CHECK: "1",
      RUST_BACKTRACE: "0",
    },
  });
  // Deno 1 leaves it writable by everyone.
  await Deno.chmod(output, 0o755);
}

function hashSources(): Promise<string> {
  const files = SOURCE_FOLDERS.flatMap((folder) =>
    filesUnder(`${ROOT}/${folder}`).map((file) => `${folder}/${file}`)
  );
  const texts = ["main.ts", ...files]
    .filter((file) => file.endsWith(".ts"))
    .map((file) => [file, Deno.readTextFileSync(`${ROOT}/${file}`)]);
  return sha256(new TextEncoder().encode(JSON.stringify([Deno.version.deno, texts])));
}

/** Null if there is no record, or the executable has since been removed or stripped. */
async function readStamp(path: string): Promise<Stamp | null> {
  try {
    const stamp: Stamp = JSON.parse(await Deno.readTextFile(`${path}.stamp`));
    return stamp.size === (await Deno.stat(path)).size ? stamp : null;
  } catch {
    return null;
  }
}
