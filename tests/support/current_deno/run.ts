// deno task test:current [FILE...]

import { filesUnder, ROOT, withScratch } from "../../../scripts/files.ts";
import { runTask, TaskFailure } from "../../../scripts/task.ts";
import { EXCEPTIONS } from "./exceptions.ts";
import { writeLauncher } from "./launcher.ts";

/** These folders test the build and its output. */
const ABOUT_THE_BUILD = /^(abi|boot|install|tooling)\//;

const texts = new Map(
  filesUnder(`${ROOT}/tests`)
    .filter((file) => file.endsWith("_test.ts") && !ABOUT_THE_BUILD.test(file))
    .map((file) => [`tests/${file}`, Deno.readTextFileSync(`${ROOT}/tests/${file}`)]),
);

/** Every kind of test starts getty, except `Deno.test`, `corpusTest` and `lintTest`. */
function endToEndFiles() {
  return [...texts.keys()].filter((file) =>
    /\b(?!corpus|lint)[a-z]\w*Test\(/.test(texts.get(file))
  );
}

function announceExceptions() {
  for (const [name, reason] of Object.entries(EXCEPTIONS)) {
    if (![...texts.values()].some((text) => text.includes(name))) {
      throw new TaskFailure(`exceptions.ts lists "${name}", but no test has that name`);
    }
    console.log(`Not run: "${name}". ${reason}`);
  }
}

await runTask(() =>
  withScratch(undefined, async (scratch) => {
    announceExceptions();
    // Some tests run getty as another user.
    await Deno.chmod(scratch, 0o755);
    const tests = Deno.args.length > 0 ? Deno.args : endToEndFiles();
    const { code } = await new Deno.Command(Deno.execPath(), {
      args: ["test", "-A", "--no-check", "--parallel", ...tests],
      env: { GETTY_LAUNCHER: await writeLauncher(scratch) },
      cwd: ROOT,
    }).spawn().status;
    Deno.exitCode = code;
  })
);
