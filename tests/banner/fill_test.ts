import assert from "node:assert/strict";
import { isSteady } from "../../lib/banner/fill.ts";
import { parseIssue } from "../../lib/banner/issue_escapes.ts";
import { named, shown } from "./showing.ts";

function host(style, facts) {
  return shown([{ fact: "host", style }], facts);
}

function issue(text, facts) {
  return shown(parseIssue(text, null), facts);
}

function having(...rows) {
  const addresses = rows.map(([device, text, isRunning = true]) => {
    return { device, text, isRunning, family: text.includes(":") ? 6 : 4, isLoopback: !device };
  });
  return { addresses: () => addresses };
}

Deno.test("a host template copies, skips, inserts, and appends what is left", () => {
  const edited = (pattern) => host({ edit: { kind: "template", pattern } });
  assert.equal(edited("##"), "x.example");
  assert.equal(edited("my-"), "my-vax.example");
  assert.equal(edited("@@@########"), "vax");
  assert.equal(edited("@#@#########@@!"), "vx!");
});

Deno.test("a host expression that is empty or finds nothing leaves the name alone", () => {
  const edited = (pattern) => host({ edit: { kind: "regex", pattern } });
  assert.deepEqual(["([^.]*)", "^pdp", ""].map(edited), ["vax", "vax.example", "vax.example"]);
});

Deno.test("the host's name can be replaced, cut or looked up", () => {
  const answering = { lookUp: (name) => `${name}.test` };
  assert.equal(host({ name: "pdp.example", length: "short" }), "pdp");
  assert.equal(host({ ifEmpty: "Amnesiac" }, named("")), "Amnesiac");
  assert.equal(host({ length: "canonical" }, answering), "vax.example");
  assert.equal(host({ length: "canonical" }, { ...named("vax"), ...answering }), "vax.test");
  assert.equal(host({ length: "canonical" }, { ...named("vax"), lookUp: () => null }), "vax");
});

Deno.test("facts that cannot be had have agetty's stand-ins", () => {
  assert.equal(issue("\\O", { lookUp: () => null }), "unknown_domain");
  assert.equal(issue("\\O", named("vax")), "unknown_domain");
  assert.equal(issue("\\S\\S{ANSI_COLOR}", { osRelease: () => null }), "Linux");
});

Deno.test("one user is singular", () => {
  const users = (count) => issue("\\U", { userCount: () => count });
  assert.deepEqual([0, 1, 2].map(users), ["0 users", "1 user", "2 users"]);
});

Deno.test("a bare address passes over interfaces that are down, and then asks for the host's", () => {
  const down = ["eth0", "192.0.2.1", false];
  const lookUp = (name, family) => `${name}/${family}`;
  assert.equal(issue("\\4 \\4{eth0}", having(down, ["eth1", "192.0.2.2"])), "192.0.2.2 192.0.2.1");
  assert.equal(
    issue("\\4 \\6 \\4{eth9}", { ...having(down), lookUp }),
    "vax.example/4 vax.example/6 ",
  );
});

Deno.test("one address is the one of widest scope, on its interface or on any", () => {
  const facts = having(
    ["eth0", "169.254.0.9"],
    ["eth0", "fe80::1"],
    ["eth1", "169.254.0.8"],
    ["eth1", "192.0.2.1"],
    ["eth1", "192.0.2.2"],
    ["eth1", "fd00::1"],
    ["eth1", "2001:db8::1"],
  );
  assert.equal(issue("\\4 \\4{eth1} \\4{eth0}", facts), "192.0.2.1 192.0.2.1 169.254.0.9");
  assert.equal(issue("\\6 \\6{eth1} \\6{eth0}", facts), "2001:db8::1 2001:db8::1 fe80::1");
});

Deno.test("link-local addresses are among the best only where there is no other", () => {
  const facts = having(
    ["eth0", "169.254.0.9"],
    ["eth1", "192.0.2.1"],
    ["eth2", "192.0.2.2", false],
    ["eth0", "fe80::1"],
    ["eth1", "fe80::2"],
  );
  assert.equal(issue("\\a", facts), "eth0: 169.254.0.9 fe80::1%eth0\neth1: 192.0.2.1\n");
  assert.match(issue("\\A", facts), /^eth1: 192.0.2.1 fe80::2%eth1\neth2: 192.0.2.2\n$/m);
});

Deno.test("lock keys earn a hint when they are not as expected", () => {
  const hint = (keys, expected = false) =>
    shown([{ fact: "lock-keys" }], {
      lockKeys: () => keys && { caps: false, num: false, scroll: false, ...keys },
      expectsNumLock: () => expected,
    });
  assert.deepEqual([hint(null, true), hint({}), hint({ num: true }, true)], ["", "", ""]);
  assert.equal(hint({}, true), "Hint: Num Lock off\n\n");
  assert.equal(
    hint({ caps: true, num: true, scroll: true }),
    "Hint: Num Lock on, Caps Lock on, Scroll Lock on\n\n",
  );
});

Deno.test("only the clock, the users and the lock keys are unsteady", () => {
  const unsteady = [..."aAbdlmnoOrsStuUv46"].filter((letter) =>
    !isSteady(parseIssue(`\\${letter}`, null)[0])
  );
  assert.deepEqual(unsteady, [..."dtuU"]);
  assert.equal(isSteady({ fact: "lock-keys" }), false);
});

Deno.test("a text stops growing at 4 MiB", () => {
  const text = issue("\\S".repeat(500_000), { osRelease: () => "x".repeat(65536) });
  assert.equal(text.length, 4 * 1024 * 1024);
});

Deno.test("an escape that is repeated is worked out once", () => {
  let looks = 0;
  const { addresses } = having(["eth0", "10.0.0.1"], ["eth1", "10.0.0.2"]);
  const text = issue("\\4{eth0} \\4{eth1} ".repeat(100), {
    addresses: () => (looks++, addresses()),
  });
  assert.deepEqual([text, looks], ["10.0.0.1 10.0.0.2 ".repeat(100), 2]);
});
