// Which Deno compiles getty. A current one must download the runtime that it embeds. Where it
// cannot, conda-forge's 1.41.0 serves: it can embed a copy of itself.

import { basename } from "node:path";
import {
  cacheDirectory,
  exclusively,
  exists,
  filesUnder,
  madeDirectory,
  replace,
  withScratch,
} from "../files.ts";
import { isInstalled, run } from "../programs.ts";
import { TaskFailure } from "../task.ts";
import { removeSearchPath } from "./search_path.ts";
import { isThisMachine, type Target } from "./targets.ts";

export interface Compiler {
  readonly version: string;
  readonly command: readonly string[];
  readonly env: Record<string, string>;
  /** The folder of licence texts that came with the runtime, if any did. */
  readonly licences: string | null;
}

const OFFLINE_VERSION = "1.41.0";
const PATIENCE_MS = 4000;

export async function chooseCompiler(target: Target): Promise<Compiler> {
  const version = Deno.version.deno;
  if (await canGetRuntime(target)) {
    // The cache would be a file in /tmp, loaded as root whoever wrote it. Deno 1 has no such cache.
    const command = [Deno.execPath(), "compile", "--no-code-cache", "--target", target.triple];
    return { version, command, env: {}, licences: null };
  }
  const cause = `Deno ${version} cannot download its runtime for ${target.machine}`;
  if (!isThisMachine(target)) {
    throw new TaskFailure(`${cause}. Connect to the Internet, or build on such a machine`);
  }
  const cache = cacheDirectory("compiler");
  const home = `${cache}/deno-${OFFLINE_VERSION}-${target.machine}`;
  if (!exists(home) && !isInstalled("micromamba")) {
    throw new TaskFailure(
      `${cause}. Connect to the Internet, or install micromamba, ` +
        `with which the build takes Deno ${OFFLINE_VERSION} from conda-forge`,
    );
  }
  console.error(`${cause}, so this build uses Deno ${OFFLINE_VERSION} from conda-forge.`);
  return await exclusively(cache, () => offlineCompiler(home));
}

async function canGetRuntime(target: Target): Promise<boolean> {
  if (Deno.env.get("DENORT_BIN") || exists(await cachedRuntime(target))) return true;
  // Asked first, because `deno compile` would wait for minutes on a network that drops packets.
  const request = { method: "HEAD", signal: AbortSignal.timeout(PATIENCE_MS) };
  const url = `https://dl.deno.land/${runtimeArchive(target)}`;
  return await fetch(url, request).then(({ ok }) => ok, () => false);
}

function runtimeArchive(target: Target): string {
  return `release/v${Deno.version.deno}/denort-${target.triple}.zip`;
}

/** Where `deno compile` keeps the zip file that it downloads. */
export async function cachedRuntime(target: Target): Promise<string> {
  const { denoDir } = JSON.parse(await run([Deno.execPath(), "info", "--json", "--no-config"]));
  return `${denoDir}/dl/${runtimeArchive(target)}`;
}

async function offlineCompiler(home: string): Promise<Compiler> {
  if (!exists(home)) await replace(home, fetchFromCondaForge);
  const strip = isInstalled("strip");
  if (!strip) console.error(`Without "strip" (from binutils) the executable is 40 MB larger.`);
  const runtime = `${home}/${strip ? "runtime" : "runtime-with-symbols"}`;
  if (!exists(runtime)) {
    await replace(runtime, async (draft) => {
      await Deno.copyFile(`${home}/deno`, draft);
      // Now or never: stripping the compiled file would remove getty and leave a plain Deno.
      if (strip) await run(["strip", draft]);
      await removeSearchPath(draft);
    });
  }
  return {
    version: OFFLINE_VERSION,
    command: [`${home}/deno`, "compile"],
    env: { DENORT_BIN: runtime, DENO_DIR: `${home}/cache` },
    licences: `${home}/licences`,
  };
}

async function fetchFromCondaForge(home: string): Promise<void> {
  console.error("Fetching it with micromamba, this once.");
  await Deno.mkdir(home);
  await withScratch(home, async (scratch) => {
    const packages = `${scratch}/packages`;
    const env = { CONDA_PKGS_DIRS: packages, XDG_CACHE_HOME: scratch };
    await run([
      ...["micromamba", "create", "--yes", "--quiet", "--no-deps", "--always-copy"],
      ...["--root-prefix", `${scratch}/root`, "--prefix", `${scratch}/env`],
      ...["--override-channels", "--channel", "conda-forge", `deno=${OFFLINE_VERSION}`],
    ], { env });
    await Deno.rename(`${scratch}/env/bin/deno`, `${home}/deno`);
    for (const file of filesUnder(packages).filter((file) => file.includes("/info/licenses/"))) {
      await Deno.rename(
        `${packages}/${file}`,
        `${madeDirectory(`${home}/licences`)}/${basename(file)}`,
      );
    }
  });
}
