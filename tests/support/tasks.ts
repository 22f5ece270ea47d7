// Running the project's tasks as a user would, and on copies that lie outside the checkout.

import assert from "node:assert/strict";
import { chooseTarget } from "../../scripts/build/targets.ts";
import { ROOT } from "../../scripts/files.ts";
import { writeArchives } from "../../scripts/package/archives.ts";

/** Runs Deno, and returns `{ status, stdout, stderr }`. */
export async function deno(args, { cwd = ROOT, env = {} } = {}) {
  const options = { args, cwd, env: { NO_COLOR: "1", INIT_CWD: cwd, ...env }, stdin: "null" };
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), options).output();
  const decode = (bytes) => new TextDecoder().decode(bytes);
  return { status: code, stdout: decode(stdout), stderr: decode(stderr) };
}

/** Runs a task that must succeed. */
export async function task(words, options) {
  const result = await deno(["task", "--quiet", ...words], options);
  assert.equal(result.status, 0, result.stderr);
  return result;
}

/** Packages the executable under test, and returns the paths of the .deb and the .tar.gz. */
export async function packageInto(directory) {
  const { runtime } = JSON.parse(Deno.readTextFileSync(`${ROOT}/dist/getty.stamp`));
  // xz would take a minute over it.
  Deno.env.set("DPKG_DEB_COMPRESSOR_TYPE", "gzip");
  Deno.env.set("DPKG_DEB_COMPRESSOR_LEVEL", "1");
  Deno.env.set("GZIP", "-1");
  const build = { path: `${ROOT}/dist/getty`, runtime };
  const [deb, tar] = await writeArchives(build, { target: chooseTarget([]), directory });
  return { deb, tar };
}
