import assert from "node:assert/strict";
import { fromText } from "../../lib/text/bytes.ts";
import { systemTest } from "../support/system.ts";
import { until } from "../support/until.ts";
import { nextBanner, serve, shell } from "./machine.ts";

const NAME_SERVER = decodeURIComponent(new URL("name_server.ts", import.meta.url).pathname);

/** The server is silent until /run/answer exists, and libc would wait longer than any test. */
async function startNameServer(system) {
  system.write("/etc/issue", "[\\O] [\\4]\n");
  system.write("/etc/nsswitch.conf", "hosts: dns\n");
  system.write("/etc/resolv.conf", "nameserver 127.0.0.1\nsearch late.test\noptions timeout:30\n");
  await shell(system, "ip link set lo up");
  const deno = [Deno.execPath(), "run", "-A", "--no-config", "--unstable-net"];
  const server = system.start([...deno, NAME_SERVER, "/run/answer"].map(fromText), {
    env: { DENO_DIR: "/run/deno", DENO_NO_UPDATE_CHECK: "1" },
  });
  await until(() => `the name server: ${server.stderr}`, () => server.stdout !== "");
}

systemTest("a slow name server is not waited for, and its answer is drawn", async (system) => {
  await startNameServer(system);
  const { line, banner } = await serve(system, ["--long-hostname"]);
  assert.equal(banner, "[unknown_domain] []\r\n");
  system.write("/run/answer", "");
  await line.expect("[late.test] [192.0.2.99]\r\ntesthost.late.test login: ");
}, { needs: ["ip"] });

systemTest("a lookup under way leaves nothing to login", async (system) => {
  await startNameServer(system);
  const { line, getty } = await serve(system);
  line.send("\r");
  await nextBanner(line);
  line.send("alice\r");
  const { descriptors, blockedSignals } = await getty.login();
  assert.deepEqual([descriptors.map(({ fd }) => fd), blockedSignals], [[0, 1, 2], []]);
}, { needs: ["ip"] });
