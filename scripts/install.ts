// deno task install [PREFIX=FOLDER] [DESTDIR=FOLDER]

import { build } from "./build/executable.ts";
import { chooseTarget } from "./build/targets.ts";
import { EXECUTABLE, manualSection, writeContents } from "./package/contents.ts";
import { changing, chooseDestination } from "./package/destination.ts";
import { runTask } from "./task.ts";

await runTask(async () => {
  const destination = chooseDestination(Deno.args);
  const { root, prefix } = destination;
  const built = await build(chooseTarget([]));
  await changing(destination, () => writeContents(built, { directory: root + prefix, prefix }));

  const getty = `${prefix}/${EXECUTABLE}`;
  console.log(`Installed ${root}${getty}. Nothing starts it yet.

Try a line first, on this terminal:

    ${root}${getty} --try 3wire.115200 ttyS0

Then have init start it there, and later, if you like, put back what was there:

    ${getty} --enable ttyS0
    ${getty} --disable ttyS0

The manual is "man ${manualSection(prefix)} getty".`);
});
