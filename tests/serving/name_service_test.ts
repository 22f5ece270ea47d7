// No line waits for a name service to tell what the machine's own files can.

import assert from "node:assert/strict";
import { DIALOUT, LOCK, lockText, sharingTest } from "../support/sharing.ts";
import { until } from "../support/until.ts";

/** libc asks nscd first for every user and group. Returns the questions, as they come. */
function listenAsNscd(system) {
  Deno.mkdirSync(system.path("/run/nscd"));
  const listener = Deno.listen({ transport: "unix", path: system.path("/run/nscd/socket") });
  const questions = [];
  const ended = (async () => {
    for await (const connection of listener) {
      const buffer = new Uint8Array(256);
      const length = await connection.read(buffer);
      questions.push(new TextDecoder().decode(buffer.subarray(12, length - 1)));
      connection.close();
    }
  })();
  return { questions, close: () => (listener.close(), ended) };
}

sharingTest(
  "a lock file, the port's group and a local user need no name service",
  async (shared) => {
    const { system } = shared;
    const asMember = ["setpriv", "--reuid=7000", "--regid=7000", `--groups=${DIALOUT}`];
    const holder = system.start(["/bin/sh", "-c", "echo ready; exec /bin/sleep 600"], {
      through: asMember,
    });
    await until("the holder", () => holder.stdout);
    const nscd = listenAsNscd(system);
    try {
      // Neither owner is in /etc/passwd. The first is the holder, whose process has the group.
      system.write(LOCK, lockText(holder.pid));
      Deno.chownSync(system.path(LOCK), 7000, 7000);
      shared.start("share:stay-resident:user=member:lo=/run/rig/login", { env: { HOME: "/" } });
      await shared.reach("lent", { mayBeAwake: true });
      Deno.chownSync(system.path(LOCK), 7001, 7001);
      system.write(LOCK, lockText(holder.pid));
      await shared.reach("listening", { mayBeAwake: true });
      const { pid } = await shared.logIn();
      assert.match(Deno.readTextFileSync(`/proc/${pid}/status`), /^Groups:\t20 1001 $/m);
      assert.deepEqual(nscd.questions, []);
    } finally {
      await nscd.close();
    }
  },
);
