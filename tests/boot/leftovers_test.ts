// What the last user of a line can leave behind.

import assert from "node:assert/strict";
import { GETTY } from "../support/boot/guest.ts";
import { assertModes, bootTest, bothWays, freshLine, logIn } from "../support/boot/scenes.ts";

const [K_RAW, K_UNICODE, K_OFF] = [0, 3, 4];
const [KD_TEXT, KD_GRAPHICS] = [0, 1];

/**
 * Takes the console on its input as a display server does, with the keyboard mode given. At SIGUSR1
 * it says, in a file named after its pid, whether a hang-up has taken the console from it.
 */
const DISPLAY_SERVER = String.raw`#!/usr/bin/perl
my ($KDSETMODE, $KDSKBMODE, $VT_SETMODE, $VT_PROCESS, $SIGWINCH) = (0x4b3a, 0x4b45, 0x5602, 1, 28);
$SIG{HUP} = "IGNORE";
$SIG{USR1} = sub { open(my $file, ">", "/run/server.$$") or die $!; print $file (-t STDIN ? "held" : "lost") };
ioctl(STDIN, $VT_SETMODE, my $mode = pack("ccsss", $VT_PROCESS, 0, $SIGWINCH, $SIGWINCH, 0)) or die $!;
ioctl(STDIN, $KDSKBMODE, 0 + $ARGV[0]) or die $!;
ioctl(STDIN, $KDSETMODE, ${KD_GRAPHICS}) or die $!;
sleep while 1;
`;

/** Prints the keyboard's mode and the display's. */
const CONSOLE_MODES = String.raw`#!/usr/bin/perl
my ($KDGKBMODE, $KDGETMODE) = (0x4b44, 0x4b3b);
print join(" ", map { ioctl(STDIN, $_, my $mode = "") or die $!; unpack("i", $mode) } $KDGKBMODE, $KDGETMODE);
`;

/** Spoils the line on its input, and then becomes the command given, which keeps the line open. */
const SPOIL = String.raw`#!/usr/bin/perl
my ($TIOCSETD, $N_NULL, $TIOCSLCKTRMIOS) = (0x5423, 27, 0x5457);
my %requests = (discipline => [$TIOCSETD, pack("i", $N_NULL)], lock => [$TIOCSLCKTRMIOS, "\xff" x 64]);
my ($request, $value) = @{$requests{shift()}};
system("stty raw -echo");
ioctl(STDIN, $request, $value) or die $!;
exec @ARGV;
`;

const files = {
  "/usr/bin/display-server": DISPLAY_SERVER,
  "/usr/bin/console-modes": CONSOLE_MODES,
  "/usr/bin/spoil": SPOIL,
};

function awaitModes(guest, { name }, keyboard, display) {
  return guest.until(`console-modes </dev/${name}`, new RegExp(`^${keyboard} ${display}$`));
}

async function startDisplayServer(guest, screen, keyboard) {
  const process = await guest.start(`display-server ${keyboard} <>/dev/${screen.name}`);
  await awaitModes(guest, screen, keyboard, KD_GRAPHICS);
  return process;
}

/** Each step has consoles that no other has used. */
let lastConsole = 1;

const steps = bothWays({
  async "a console whose display server was killed has keys and text again"(guest, serve) {
    const [off, raw] = [guest.screen(++lastConsole), guest.screen(++lastConsole)];
    await (await startDisplayServer(guest, off, K_OFF)).kill();
    await (await startDisplayServer(guest, raw, K_RAW)).kill();
    await using _getty = await serve({ [off.name]: "38400", [raw.name]: "Pc" });
    for (const screen of [off, raw]) {
      await screen.expect("login: ");
      await awaitModes(guest, screen, K_UNICODE, KD_TEXT);
      await logIn(screen);
    }
  },

  async "a console that a display server holds is left to it until it ends"(guest, serve) {
    for (const words of ["38400", "Pc"]) {
      const screen = guest.screen(++lastConsole);
      const server = await startDisplayServer(guest, screen, K_OFF);
      await using _getty = await serve({ [screen.name]: words });
      await guest.logged(/getty.*display-server.*graphics/);
      assert.equal(
        await guest.run(`console-modes </dev/${screen.name}`),
        `${K_OFF} ${KD_GRAPHICS}`,
      );
      await guest.run(`kill -USR1 ${server.pid}`);
      const [answer] = await guest.until(`cat /run/server.${server.pid}`, /^(held|lost)$/);
      assert.equal(answer, "held");
      await server.kill();
      await awaitModes(guest, screen, K_UNICODE, KD_TEXT);
      await screen.expect("login: ");
    }
  },

  async "the prompt and the cursor can be seen, and --noclear clears nothing"(guest, serve) {
    const screen = guest.screen(++lastConsole);
    await screen.press();
    await guest.run(String.raw`printf 'Last words\n\033[?25l\033[30;40m' >/dev/${screen.name}`);
    assert.equal(await screen.hasCursor(), false);
    await using _getty = await serve({ [screen.name]: "--noclear 38400" });
    assert.match(await screen.expect("login: "), /^Last words\n/);
    assert.deepEqual(await screen.colorsOf("login:"), ["grey on black"]);
    assert.equal(await screen.hasCursor(), true);
  },

  async "locked modes are unlocked"(guest, serve) {
    const line = await freshLine(guest, "ttyS1");
    await using holder = await guest.start("spoil lock sleep 1000 <>/dev/ttyS1");
    await guest.until(`cat /proc/${holder.pid}/comm`, /sleep/);
    await using _getty = await serve({ ttyS1: "-L 38400" });
    await line.expect("login: ");
    await logIn(line);
    await assertModes(guest, line, "38400 icanon echo");
  },
});

for (const what of ["discipline", "lock"]) {
  steps[`a ${what} that is left on descriptor 0 is removed`] = async (guest) => {
    const line = await freshLine(guest, "ttyS2");
    await using _getty = await guest.start(`spoil ${what} ${GETTY} - 38400 <>/dev/ttyS2`);
    await line.expect("login: ");
    await logIn(line);
    await assertModes(guest, line, "38400 icanon echo");
  };
}

bootTest("getty puts right what was left", { init: "busybox", files, vga: true }, steps);
