// The recipes of docs/install.md for many machines, and the programs that they name.

import { run } from "../../scripts/programs.ts";
import { textOf } from "../docs/pages.ts";
import { cachedImage } from "./boot/image.ts";

/** The code block that follows these words. */
export function recipeAfter(words) {
  const page = textOf("docs/install.md");
  return page.slice(page.indexOf(words)).match(/```\w+\n([^]*?)```/)[1];
}

const PACKAGES = ["ansible-core", "cloud-init"];

/** Returns a folder with Debian's packages, and the Python modules that this machine lacks. */
export function unpackedFleetTools() {
  return cachedImage([PACKAGES], async (image, cwd) => {
    const plan = await run(["apt-get", "install", "-s", "--no-install-recommends", ...PACKAGES]);
    const modules = plan.match(/(?<=^Inst )python3-\S+/gm) ?? [];
    await run(["apt-get", "download", ...PACKAGES, ...modules], { cwd });
    await run(["sh", "-ec", 'for deb in *.deb; do dpkg-deb -x "$deb" "$0"; done', image], { cwd });
  });
}
