import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { assertModes, bootTest, freshLine, logIn, startGetty } from "../support/boot/scenes.ts";
import { sleep } from "../support/until.ts";

const PPP_OPTIONS = "115200 local noauth noipv6 noccp nodetach debug";

/**
 * QEMU's carrier is always on. But a UART in loopback reads its own OUT2 as carrier, and Linux
 * raises OUT2 only for a port that has an interrupt. So: take that away, and switch loopback.
 */
const CARRIER = String.raw`#!/usr/bin/perl
my ($TIOCMBIS, $TIOCMBIC, $TIOCGSERIAL, $TIOCSSERIAL) = (0x5416, 0x5417, 0x541e, 0x541f);
my ($OUT2, $LOOP, $O_RDWR_NOCTTY_NONBLOCK) = (pack("i", 0x4000), pack("i", 0x8000), 04402);
sub request {
  sysopen(my $port, "/dev/ttyS2", $O_RDWR_NOCTTY_NONBLOCK) or die $!;
  ioctl($port, $_[0], $_[1]) or die $!;
}
if ($ARGV[0] eq "on") { request($TIOCMBIC, $LOOP); exit }
request($TIOCGSERIAL, my $serial = "");
substr($serial, 12, 4) = pack("i", 0);
request($TIOCSSERIAL, $serial);
request($TIOCMBIC, $OUT2);
request($TIOCMBIS, $LOOP);
`;

const files = {
  "/etc/gettytab": "default:np:sp#115200:\nmodem:\ndirect:nc:\nppp:nc:pp=/etc/answer-ppp:\n",
  "/etc/ttys": `ttyS1 "${GETTY} direct" vt100 on secure\nttyS2 "${GETTY} modem" vt100 on secure\n`,
  "/etc/answer-ppp": `#!/bin/sh\nexec /usr/sbin/pppd ${PPP_OPTIONS} 192.0.2.1:192.0.2.2\n`,
  "/etc/carrier": CARRIER,
};

const PORT_STATE = "grep ^2: /proc/tty/driver/serial";

async function bytesSent(guest) {
  return Number((await guest.run(PORT_STATE)).match(/ tx:(\d+)/)[1]);
}

/** Returns how many bytes the port has sent so far. */
async function dropCarrier(guest) {
  await guest.run("/etc/carrier off");
  assert.doesNotMatch(await guest.run(PORT_STATE), /\bCD\b/);
  return await bytesSent(guest);
}

async function assertWaitsForCarrier(guest, sentBefore) {
  await guest.logged(/getty.*carrier/i);
  await sleep(2000);
  assert.equal(await bytesSent(guest), sentBefore);
}

bootTest("getty answers calls", { init: "busybox", files }, {
  async "one from Debian's pppd is handed to pp, and the caller gets an address"(guest) {
    await guest.run("modprobe ppp_async");
    const [caller, line] = [await freshLine(guest, "ttyS1"), await freshLine(guest, "ttyS2")];
    await using _getty = await startGetty(guest, "ppp ttyS2");
    await line.expect("login: ");
    using _cable = line.crossWith(caller);
    const call = `pppd /dev/ttyS1 ${PPP_OPTIONS} noipdefault lcp-max-configure 100`;
    const { pid } = await guest.start(`${call} >/tmp/caller 2>&1`);
    await guest.until("cat /tmp/caller", /local +IP address 192\.0\.2\.2\n/);
    await guest.run(`kill ${pid}`);
    await guest.until("pidof pppd || echo none", /none/);
  },

  async "without nc, nothing is sent until there is carrier"(guest) {
    const line = await freshLine(guest, "ttyS2");
    const sent = await dropCarrier(guest);
    await using getty = await startGetty(guest, "modem ttyS2");
    await assertWaitsForCarrier(guest, sent);

    // This change raises no interrupt, so a stop and a start have the kernel look again.
    await guest.run(`/etc/carrier on; kill -STOP ${getty.pid}`);
    // An early SIGCONT would cancel the stop before it has reached the thread that waits.
    await guest.until(`grep -h ^State /proc/${getty.pid}/task/*/status`, /^(State:\tT.*\n)+$/);
    await guest.run(`kill -CONT ${getty.pid}`);
    await line.expect("login: ");
    await logIn(line);
    await assertModes(guest, line, "-clocal");
  },

  async "under --ttys, a line that waits for carrier holds up no other"(guest) {
    const [other, line] = [await freshLine(guest, "ttyS1"), await freshLine(guest, "ttyS2")];
    const sent = await dropCarrier(guest);
    await using _getty = await startGetty(guest, "--ttys");
    await other.expect("login: ");
    await assertWaitsForCarrier(guest, sent);

    await guest.run("/etc/carrier on");
    await line.expect("login: ");
    await logIn(line);
    await line.send("exit\r");
    await line.expect("login: ");
  },

  async "with nc, the prompt goes out though there is no carrier"(guest) {
    const sent = await dropCarrier(guest);
    await using _getty = await startGetty(guest, "direct ttyS2");
    await guest.until(PORT_STATE, new RegExp(` tx:(?!${sent} )`));
  },
});
