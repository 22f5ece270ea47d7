// The .deb. It installs under /usr, but for one setting of needrestart. Only its removal touches
// init's configuration.

import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { VERSION } from "../../lib/reports/version.ts";
import type { Build } from "../build/executable.ts";
import type { Target } from "../build/targets.ts";
import { filesUnder, madeDirectory, withScratch } from "../files.ts";
import { run } from "../programs.ts";
import { BEFORE_REMOVAL, DOCUMENTS, EXECUTABLE, writeContents } from "./contents.ts";

/** No tool can work this out from the executable, which looks libc's functions up as it runs. */
export const OLDEST_GLIBC = "2.29";

const NEEDRESTART = "/etc/needrestart/conf.d/getty.conf";

const MAINTAINER = Deno.env.get("DEBEMAIL")
  ? `${Deno.env.get("DEBFULLNAME") ?? "getty"} <${Deno.env.get("DEBEMAIL")}>`
  : "getty maintainers <getty@example.org>";

export function writeDeb(build: Build, target: Target, path: string): Promise<void> {
  return withScratch(undefined, async (scratch) => {
    const root = `${scratch}/root`;
    const usr = `${root}/usr`;
    await writeContents(build, { directory: usr, prefix: "/usr" });
    await Deno.writeTextFile(`${usr}/${DOCUMENTS}/changelog`, changelog());
    for (const file of filesUnder(usr).filter(isKeptCompressed)) compress(`${usr}/${file}`);
    copyAsset("lintian-overrides", `${usr}/share/lintian/overrides/getty`);
    copyAsset("examples/needrestart.conf", root + NEEDRESTART);

    const files = filesUnder(root);
    const kibibytes = files.map((file) => Math.ceil(Deno.statSync(`${root}/${file}`).size / 1024));
    const debian = madeDirectory(`${root}/DEBIAN`);
    await Deno.writeTextFile(`${debian}/md5sums`, await run(["md5sum", ...files], { cwd: root }));
    await Deno.writeTextFile(
      `${debian}/control`,
      control(target, kibibytes.reduce((a, b) => a + b)),
    );
    await Deno.writeTextFile(`${debian}/conffiles`, `${NEEDRESTART}\n`);
    await Deno.writeTextFile(`${debian}/prerm`, prerm(), { mode: 0o755 });
    await run(["dpkg-deb", "--root-owner-group", "--build", root, path]);
  });
}

function copyAsset(name: string, path: string): void {
  madeDirectory(dirname(path));
  Deno.writeFileSync(path, Deno.readFileSync(`${import.meta.dirname}/${name}`), { mode: 0o644 });
}

/** An upgrade replaces the executable in one step, and needs nothing more. */
function prerm(): string {
  return `#!/bin/sh
[ "$1" = remove ] || exit 0
set -- /usr/${EXECUTABLE} "\${DPKG_ROOT:-}"

${Deno.readTextFileSync(BEFORE_REMOVAL)}`;
}

function isKeptCompressed(file: string): boolean {
  return /^share\/man\/|\/changelog$|\.yml$/.test(file);
}

function compress(path: string): void {
  Deno.writeFileSync(`${path}.gz`, gzipSync(Deno.readFileSync(path), { level: 9 }));
  Deno.removeSync(path);
}

function control(target: Target, kibibytes: number): string {
  return `Package: getty
Version: ${VERSION}
Architecture: ${target.debian}
Maintainer: ${MAINTAINER}
Installed-Size: ${kibibytes}
Depends: libc6 (>= ${OLDEST_GLIBC}), libgcc-s1, login (>= 1:4.4)
Suggests: bash-completion, ncurses-term, ppp
Section: admin
Priority: optional
Description: login prompt for serial lines, modems and virtual consoles
 The program that init starts on a terminal line. It reads BSD gettytab and
 System V gettydefs files, takes the command lines of agetty, and can serve
 many lines from one process.
 .
 It is installed as /usr/libexec/getty, beside agetty, and serves no line until
 you run "/usr/libexec/getty --enable LINE". Removing the package undoes that.
`;
}

function changelog(): string {
  const seconds = Deno.env.get("SOURCE_DATE_EPOCH");
  const date = seconds ? new Date(Number(seconds) * 1000) : new Date();
  return `getty (${VERSION}) unstable; urgency=medium

  * Release ${VERSION}.

 -- ${MAINTAINER}  ${date.toUTCString().replace("GMT", "+0000")}
`;
}
