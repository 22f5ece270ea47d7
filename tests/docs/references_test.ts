// What the guides point at must exist.

import assert from "node:assert/strict";
import { OPTIONS } from "../../lib/config/options.ts";
import { sourceFiles } from "../abi/claims.ts";
import { GUIDES, ROOT, textOf } from "./pages.ts";

const found = (guide, pattern) => [...textOf(guide).matchAll(pattern)].map(([, match]) => match);

function exists(url) {
  try {
    return Boolean(Deno.statSync(url));
  } catch {
    return false;
  }
}

Deno.test("every link and source path in the guides leads somewhere", () => {
  const targets = GUIDES.flatMap((guide) => [
    ...found(guide, /\]\((?!https:|#)([^)#]+)/g).map((path) => new URL(path, new URL(guide, ROOT))),
    ...found(guide, /`((?:lib|ffi|tests|scripts|\.ci)\/[\w./]*)`/g).map((path) =>
      new URL(path, ROOT)
    ),
  ]);
  assert.ok(targets.length > GUIDES.length);
  assert.deepEqual(targets.filter((url) => !exists(url)).map(String), []);
});

Deno.test("every task that the guides name exists", () => {
  const { tasks } = JSON.parse(textOf("deno.json"));
  const named = GUIDES.flatMap((guide) => found(guide, /deno\S* task ([\w:]+)/g));
  assert.ok(named.includes("start"));
  assert.deepEqual(named.filter((name) => !(name in tasks)), []);
});

Deno.test("troubleshooting names only options that exist, and messages that are logged", () => {
  const guide = "docs/troubleshooting.md";
  const options = OPTIONS.map(({ long }) => long);
  assert.deepEqual(found(guide, /--([a-z][\w-]+)/g).filter((name) => !options.includes(name)), []);

  const source = sourceFiles("lib/").map(textOf).join("");
  const [table] = textOf(guide).split("| Its reason has  ")[1].split("\n\n");
  // A missing port's reason is in libc's words.
  const messages = [...table.matchAll(/^\| `(?!absent)\S+` +\| `(.*?)`/gm)].map(([, text]) => text);
  assert.ok(messages.length > 0);
  assert.deepEqual(messages.filter((text) => !source.includes(text)), []);
});
