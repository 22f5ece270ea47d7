import assert from "node:assert/strict";
import { systemTest } from "../support/system.ts";
import { nextBanner, serve, shell } from "./machine.ts";

const MIB = 1024 * 1024;

function showIssue(system, ...options) {
  return system.getty([...options, "--show-issue"]).result();
}

/** Writes files that each hold their own path. */
function writeAll(system, paths) {
  for (const path of paths) system.write(path, `${path} `);
}

systemTest("the first main file is shown, and then the directories merged", async (system) => {
  const shown = [
    "/run/issue",
    "/run/issue.d/2.issue",
    "/etc/issue.d/10.issue",
    "/run/issue.d/a.issue",
  ];
  writeAll(system, [...shown, "/run/issue.d/10.issue", "/run/issue.d/masked.issue"]);
  writeAll(system, ["/etc/issue.d/.hidden.issue", "/etc/issue.d/other.txt"]);
  system.link("/etc/issue.d/masked.issue", "/dev/null");
  assert.deepEqual(await showIssue(system), {
    status: 0,
    stdout: `${shown.join(" ")} `,
    stderr: "",
  });

  writeAll(system, ["/etc/issue"]);
  assert.equal((await showIssue(system)).stdout, `/etc/issue ${shown.slice(1).join(" ")} `);
});

systemTest("issue.d is sorted as the installed agetty sorts a named directory", async (system) => {
  const names = ["9", "10", "09", "1.10", "1.9", "a", "B", "_c", "a-1", "a.1", ".hidden"];
  writeAll(system, names.map((name) => `/etc/issue.d/${name}.issue`));
  const on = system.terminal();
  const through = ["sh", "-c", '"$@"; echo END', "sh"];
  system.start(["/sbin/agetty", "-f", "/etc/issue.d", "--show-issue"], { on, through });
  const agettys = (await on.expect("END")).slice(0, -"END".length);
  assert.equal(agettys.match(/\.issue /g).length, names.length - 1);
  assert.equal((await showIssue(system)).stdout, agettys);
}, { needs: ["agetty"] });

systemTest("named files and directories are shown in the order given", async (system) => {
  writeAll(system, ["/etc/issue", "/etc/z", "/etc/d/x10.issue", "/etc/d/x9.issue"]);
  const { stdout, stderr } = await showIssue(system, "-f", "/etc/z:/etc/missing:/etc/d");
  assert.deepEqual([stdout, stderr], ["/etc/z /etc/d/x9.issue /etc/d/x10.issue ", ""]);
});

systemTest("a file saved on Windows sends one CR for each line, and no mark", async (system) => {
  system.write("/etc/issue", "\xef\xbb\xbfGr\xc3\xbc\xc3\x9fe\r\n\\n\r\n");
  assert.equal((await serve(system)).banner, "Gr\xc3\xbc\xc3\x9fe\r\ntesthost\r\n");
});

systemTest("a file of exactly 1 MiB is shown whole", async (system) => {
  system.write("/etc/issue", "\\\\".repeat(MIB / 2));
  assert.ok((await showIssue(system)).stdout === "\\".repeat(MIB / 2));
});

systemTest("a file that cannot be shown is skipped, and logged once", async (system) => {
  const causes = {
    fifo: "Not a regular file",
    device: "Not a regular file",
    folder: "Is a directory",
    loop: "Too many levels of symbolic links",
    long: "Larger than the limit of 1 MiB",
    wide: "The file is UTF-16, not UTF-8",
    binary: "The file is binary: it holds NUL bytes",
  };
  const pathOf = (name) => `/etc/issue.d/${name}.issue`;
  system.write(pathOf("good"), "good\n");
  system.write(pathOf("long"), "x".repeat(MIB + 1));
  system.write(pathOf("wide"), "\xff\xfeh\0i\0\r\0\n\0");
  system.write(pathOf("binary"), "\x7fELF\x02\0\0\0\x03");
  system.link(pathOf("device"), "/dev/zero");
  system.link(pathOf("loop"), "loop.issue");
  await shell(system, `mkfifo ${pathOf("fifo")}; mkdir ${pathOf("folder")}`);

  const { line, banner } = await serve(system);
  assert.equal(banner, "good\r\n");
  system.write(pathOf("good"), "better\n");
  assert.equal(await nextBanner(line), "better\r\n");
  assert.deepEqual(
    system.log.matching(/issue/).map(({ text }) => text).sort(),
    Object.entries(causes)
      .map(([name, cause]) => `Cannot show the issue file "${pathOf(name)}": ${cause}`)
      .sort(),
  );
});
