// The files of a release.

import { VERSION } from "../../lib/reports/version.ts";
import type { Build } from "../build/executable.ts";
import type { Target } from "../build/targets.ts";
import { replace, withScratch } from "../files.ts";
import { isInstalled, run } from "../programs.ts";
import { DEFAULT_PREFIX, writeContents } from "./contents.ts";
import { writeDeb } from "./debian.ts";

/** Writes the .deb, the .tar.gz and their checksums into `directory`, and returns their paths. */
export async function writeArchives(
  build: Build,
  { target, directory }: { target: Target; directory: string },
): Promise<string[]> {
  const deb = `getty_${VERSION}_${target.debian}.deb`;
  const tar = `getty-${VERSION}-linux-${target.machine}.tar.gz`;
  const archives = isInstalled("dpkg-deb") ? [deb, tar] : [tar];
  if (archives.includes(deb)) {
    await replace(`${directory}/${deb}`, (draft) => writeDeb(build, target, draft));
  } else console.error(`Without "dpkg-deb" (from dpkg) there will be no .deb.`);
  await replace(`${directory}/${tar}`, (draft) => writeTar(build, draft));
  const sums = await run(["sha256sum", ...archives], { cwd: directory });
  await replace(`${directory}/SHA256SUMS`, (draft) => Deno.writeTextFile(draft, sums));
  return [...archives, "SHA256SUMS"].map((name) => `${directory}/${name}`);
}

function writeTar(build: Build, path: string): Promise<void> {
  return withScratch(undefined, async (cwd) => {
    const top = `getty-${VERSION}`;
    await writeContents(build, { directory: `${cwd}/${top}`, prefix: DEFAULT_PREFIX });
    await run(["tar", "-czf", path, "--sort=name", "--owner=root:0", "--group=root:0", top], {
      cwd,
    });
  });
}
