// deno task uninstall [PREFIX=FOLDER] [DESTDIR=FOLDER]

import { exists } from "./files.ts";
import { BEFORE_REMOVAL, DOCUMENTS, EXECUTABLE, scatteredPaths } from "./package/contents.ts";
import { changing, chooseDestination } from "./package/destination.ts";
import { runTask, TaskFailure } from "./task.ts";

await runTask(async () => {
  const destination = chooseDestination(Deno.args);
  const { root, prefix } = destination;
  const paths = [...scatteredPaths(prefix), DOCUMENTS]
    .map((path) => `${root}${prefix}/${path}`)
    .filter(exists);
  if (paths.length === 0) console.log(`Nothing is installed under ${root}${prefix}.`);
  if (exists(`${root}${prefix}/${EXECUTABLE}`)) {
    const args = [BEFORE_REMOVAL, `${prefix}/${EXECUTABLE}`, root];
    const { success } = await new Deno.Command("sh", { args, stdin: "null" }).spawn().status;
    if (!success) throw new TaskFailure("Nothing was removed");
  }
  for (const path of paths) {
    await changing(destination, () => Deno.remove(path, { recursive: true }));
    console.log(`Removed ${path}`);
  }
});
