// Follows the advice that --enable gives under other inits. Each is process 1 of a namespace in
// one guest, and serves ttyS1 in its turn.

import { ROOT, withScratch } from "../../scripts/files.ts";
import { run } from "../../scripts/programs.ts";
import { GETTY } from "../support/boot/guest.ts";
import { unpackedInits } from "../support/boot/inits.ts";
import { assertJobControl, logIn, runSteps } from "../support/boot/scenes.ts";

/** Shell text that ends by becoming the init, with no service but what it needs to run. */
const INITS = {
  runit: `
    ln -s default /etc/runit/runsvdir/current
    printf '#!/bin/sh\\n' >/etc/runit/1
    printf '#!/bin/sh\\nPATH=%s exec runsvdir -P /etc/service\\n' $PATH >/etc/runit/2
    chmod +x /etc/runit/?
    exec /sbin/runit`,
  s6: "mkdir /run/service; exec s6-svscan /run/service",
  OpenRC: `
    rm -f /etc/init.d/*
    for level in sysinit boot default; do mkdir -p /etc/runlevels/$level; done
    exec /sbin/openrc-init`,
  finit: `
    rm -rf /etc/finit.d/* /usr/lib/*/finit/plugins/*
    ln -s /lib/finit/initctl /sbin
    : >/etc/fstab
    echo runlevel 2 >/etc/finit.conf
    exec /sbin/finit`,
};

const READY = {
  OpenRC: "grep -qs default /run/openrc/softlevel",
  finit: "initctl runlevel | grep -q 2",
};

async function follow(guest, name) {
  const line = guest.serial("ttyS1");
  line.unread = "";
  const outer = await guest.run(
    `setsid unshare --pid --fork --kill-child --mount-proc sh /root/${name} >/root/log 2>&1 & echo $!`,
  );
  const [init] = await guest.until(`cat /proc/${Number(outer)}/task/*/children`, /\d+/);
  const inside = `nsenter --target=${init} --mount --pid`;
  await guest.until(
    `${inside} sh -c '${READY[name] ?? ":"}' && echo ready; cat /root/log`,
    /^ready/,
  );
  await guest.until(
    `${inside} ${GETTY} --enable ttyS1 -o '-p -- \\u' 115200 >/root/recipe`,
    RegExp(`Under ${name},`),
  );
  await guest.run(`${inside} sh -e /root/recipe`);

  await line.expect("login: ");
  await logIn(line);
  await assertJobControl(line);
  await line.send("exit\r");
  await line.expect("login: ");
  await guest.run(`kill -KILL ${init}`);
  await guest.until(`test -e /proc/${init} || echo gone`, /gone/);
}

Deno.test("the recipes for other inits work", (context) =>
  withScratch(undefined, async (scratch) => {
    await run(["tar", "-cf", `${scratch}/inits.tar`, "-C", await unpackedInits(), "."]);
    const machine = {
      init: "busybox",
      files: {
        "/etc/inittab": "",
        ...Object.fromEntries(Object.entries(INITS).map(([name, text]) => [`/root/${name}`, text])),
      },
      copies: { [GETTY]: `${ROOT}/dist/getty`, "/root/inits.tar": `${scratch}/inits.tar` },
      setup: "tar -xf /root/inits.tar -C / --exclude ./usr/bin/busybox",
    };
    const steps = Object.keys(INITS).map((name) => [name, (guest) => follow(guest, name)]);
    await runSteps(context, machine, Object.fromEntries(steps));
  }));
