import assert from "node:assert/strict";
import { followLinks } from "../../lib/plan/links.ts";
import { findLoginProgram, pathOnMachine } from "../../lib/plan/login_program.ts";

const PROGRAMS = ["/bin/login", "/opt/menu", "/jail/usr/bin/box", "/jail/opt/menu", "here"];
const LINKS = {
  "/jail/bin": "usr/bin",
  "/jail/usr/bin/login": "/usr/bin/box",
  "/jail/outside": "/bin/login",
  "/jail/up": "../../opt/menu",
  "/jail/loop": "/loop",
};
const files = {
  isProgram: (path) => PROGRAMS.includes(path),
  readLink: (path) => LINKS[path] ?? null,
};

for (
  const [name, programs, place, expected] of [
    ["the first that can be run", ["/none", "/bin/login", "/opt/menu"], {}, "/bin/login"],
    ["none", ["/none"], {}, null],
    ["a relative program, from /", ["bin/login"], {}, "bin/login"],
    ["a relative program, from the directory", ["menu"], { directory: "/opt/" }, "menu"],
    ["a relative directory, from /", ["menu"], { directory: "opt" }, "menu"],
    ["an absolute program, in any directory", ["/bin/login"], { directory: "/opt" }, "/bin/login"],
    ["an absolute link, inside the root", ["/bin/login"], { root: "/jail" }, "/bin/login"],
    ["no link out of the root", ["/outside/x", "/loop"], { root: "/jail" }, null],
    ["nothing outside the root", ["/bin/login"], { root: "/empty" }, null],
    ["that .. stops at the root", ["/up"], { root: "/jail/" }, "/up"],
    ["a directory inside the root", ["menu"], { root: "jail", directory: "opt" }, "menu"],
  ]
) {
  Deno.test(`the search for login finds ${name}`, () => {
    const login = { programs, root: null, directory: null, ...place };
    assert.equal(findLoginProgram(login, files), expected);
  });
}

Deno.test("a running getty looks in its own working directory", () => {
  const login = { programs: ["here"], root: null, directory: null };
  assert.equal(findLoginProgram(login, files), null);
  assert.equal(findLoginProgram(login, files, "."), "here");
});

Deno.test("a message names the program as seen from outside the root", () => {
  assert.equal(pathOnMachine("menu", { root: "/jail/", directory: "opt" }), "/jail/opt/menu");
  assert.equal(pathOnMachine("/bin/login", { root: "/", directory: "/opt" }), "/bin/login");
});

Deno.test("a relative path may lead above the working directory", () => {
  assert.equal(followLinks("a/../../../b", () => null), "./../../b");
});
