// Debian 11's packages, unpacked but never installed. Its glibc is 2.31, which still has threads
// and dladdr in libraries of their own.

import { madeDirectory } from "../../scripts/files.ts";
import { run } from "../../scripts/programs.ts";
import { cachedImage } from "./boot/image.ts";

/** Every program of the small guest that BusyBox init and a login need. */
const PACKAGES = ["busybox", "coreutils", "dash", "libgcc-s1", "login", "mount"];

/** An absolute link would lead to this machine's own file, so each is made relative. */
const UNPACK = String.raw`
  mkdir -p root/usr/bin root/usr/sbin root/usr/lib root/usr/lib64
  ln -s usr/bin usr/sbin usr/lib usr/lib64 root
  for package in *.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x -C root --keep-directory-symlink
  done
  rm -rf root/usr/share root/usr/lib/*/gconv
  find root/usr -lname '/*' -exec sh -c 'ln -sfnr "root$(readlink "$0")" "$0"' {} \;
  mv root/usr "$1"
  find "$1/usr" -type l ! -xtype f -delete
`;

/** Returns a folder that has all their files, with /bin, /sbin and /lib inside /usr. */
export function unpackedDebian11() {
  return cachedImage(["bullseye", PACKAGES, UNPACK], async (image, cwd) => {
    const apt = await aptForDebian11(cwd);
    await run([...apt, "update", "--error-on=any"]);
    const plan = await run([...apt, "install", "-s", "--no-install-recommends", ...PACKAGES]);
    await run([...apt, "download", ...plan.match(/(?<=^Inst )\S+/gm)], { cwd });
    await run(["sh", "-ec", UNPACK, "unpack", image], { cwd });
  });
}

/** The start of an apt-get command that uses the usual mirror, but keeps its lists in `folder`. */
async function aptForDebian11(folder) {
  const mirrors = await run(["apt-get", "indextargets", "--format=$(REPO_URI)", "Label: Debian"]);
  const [mirror] = mirrors.split("\n");
  if (!mirror) throw new Error("apt knows no mirror of Debian (has apt-get update been run?)");
  Deno.writeTextFileSync(`${folder}/sources.list`, `deb ${mirror} bullseye main\n`);
  const settings = [
    `Dir::Etc::sourcelist=${folder}/sources.list`,
    "Dir::Etc::sourceparts=-",
    `Dir::State::lists=${madeDirectory(`${folder}/lists`)}`,
    "Dir::State::status=/dev/null",
    `Dir::Cache=${madeDirectory(`${folder}/cache`)}`,
  ];
  // Without the hooks, which would refresh this machine's own caches.
  const hooks = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"];
  const config = `${folder}/apt.conf`;
  Deno.writeTextFileSync(config, hooks.map((hook) => `#clear APT::Update::${hook};\n`).join(""));
  return ["apt-get", "-c", config, ...settings.flatMap((setting) => ["-o", setting])];
}
