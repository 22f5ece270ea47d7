// Packages of another release or architecture, with no change to this machine's own apt.

import { madeDirectory } from "../../scripts/files.ts";
import { run } from "../../scripts/programs.ts";

/**
 * Fetches a release's lists from the usual mirror into `folder`. Returns the options that have
 * apt-get and apt-cache use them.
 */
export async function privateApt(folder, { release, architecture }) {
  const mirrors = await run(["apt-get", "indextargets", "--format=$(REPO_URI)", "Label: Debian"]);
  const [mirror] = mirrors.split("\n");
  if (!mirror) throw new Error("apt knows no mirror of Debian (has apt-get update been run?)");
  const sources = `${madeDirectory(folder)}/sources.list`;
  Deno.writeTextFileSync(sources, `deb ${mirror} ${release} main\n`);
  const settings = [
    `Dir::Etc::sourcelist=${sources}`,
    "Dir::Etc::sourceparts=-",
    `Dir::State::lists=${madeDirectory(`${folder}/lists`)}`,
    "Dir::State::status=/dev/null",
    `Dir::Cache=${madeDirectory(`${folder}/cache`)}`,
    ...architecture
      ? [`APT::Architecture=${architecture}`, `APT::Architectures=${architecture}`]
      : [],
  ];
  // Without the hooks, which would refresh this machine's own caches.
  const hooks = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"];
  const config = `${folder}/apt.conf`;
  Deno.writeTextFileSync(config, hooks.map((hook) => `#clear APT::Update::${hook};\n`).join(""));
  const options = ["-c", config, ...settings.flatMap((setting) => ["-o", setting])];
  await run(["apt-get", ...options, "update", "--error-on=any"]);
  return options;
}

/** Downloads these packages into `cwd`, with all that they depend on. */
export async function downloadWithDependencies(packages, { options, cwd }) {
  const apt = ["apt-get", ...options];
  const plan = await run([...apt, "install", "-s", "--no-install-recommends", ...packages]);
  await run([...apt, "download", ...plan.match(/(?<=^Inst )\S+/gm)], { cwd });
}
