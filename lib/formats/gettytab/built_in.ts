import type { Bytes } from "../../text/bytes.ts";

// deno-fmt-ignore
const RATES = [
  300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 500000,
  576000, 921600, 1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000,
];

function forEachRate(line: (rate: number) => Bytes): Bytes {
  return RATES.map(line).join("\n");
}

/** The table that is used when there is no `/etc/gettytab`. `--print-gettytab` prints it. */
export const BUILT_IN_GETTYTAB: Bytes = String
  .raw`# Classes of terminal line for getty: see gettytab(5).
#
# To change one, save this table as /etc/gettytab and edit it. Before you
# reboot:
#
#     getty --check              finds mistakes
#     getty --dump-flags CLASS   shows what a class comes to
#     getty --try CLASS          runs it on your own terminal
#
# A field is a switch (np), a number (sp#9600) or a string (tt=vt100), and xx@
# cancels one. tc=NAME includes another class. The leftmost field wins, so put
# tc last.

# Whatever a class leaves unsaid comes from here: eight bits without parity
# (np), no wait for carrier (nc), # and @ allowed in a name (plain-name),
# capitals left alone (lc), and a screen that has tabs and can rub out (ht, ce,
# ck). A name shows the terminal's parity and erase key (detect-terminal). With
# no sp, the speed stays as it is.
default:\
	:np:nc:plain-name:lc:ht:ce:ck:detect-terminal:\
	:im=\r\n:if=/etc/issue:

# A virtual console.
Pc|console|Virtual console:\
	:tt=linux:

# A cable with only transmit, receive and ground, as on most boards and USB
# adapters.
3wire:nc:
${forEachRate((rate) => `3wire.${rate}:sp#${rate}:tc=3wire:`)}

# A terminal at an unknown speed. The caller presses Enter until the prompt can
# be read.
any-speed:\
	:any-speed:tc=3wire.115200:

# A line with a carrier signal. getty waits for it, and losing it ends the
# login. The autobaud class below looks for the N-baud names, and a port
# selector for std.N.
std:nc@:
${forEachRate((rate) => `std.${rate}|${rate}-baud:sp#${rate}:tc=std:`)}

# Dial-in at the caller's speed. Each BREAK moves to the next class (nx), and a
# caller who gives no name in a minute is cut off (to).
dial|dial.9600:nx=dial.2400:to#60:tc=std.9600:
dial.2400:nx=dial.1200:to#60:tc=std.2400:
dial.1200:nx=dial.300:to#60:tc=std.1200:
dial.300:nx=dial.9600:to#60:tc=std.300:

# The caller presses Return, and the way it arrives tells the speed, from 300
# to 9600.
autobaud|Auto-baud:\
	:ab:tc=std.2400:

# A Hayes modem, locked to one speed with RTS/CTS (hw). ic resets it and ac
# answers a call; each script alternates what to wait for and what to send. ct
# allows a minute for the modems to agree, and de lets the line settle before
# the banner. recover-modem tries ic again if the modem misses a command.
modem|hayes|Hayes modem:\
	:ic="" ATZ\r OK ATE0Q0V1&C1&D2S0=0\r OK:\
	:ac=RING ATA\r CONNECT:\
	:recover-modem:ct#60:de#1:hw:to#60:tc=std.57600:

# A Minitel on its DIN socket: 1200 baud, seven bits, even parity. It starts in
# capitals, so a name in capitals is folded (lc@).
minitel|Minitel 1B:\
	:sp#1200:ep:lc@:ht@:cl=^L:tt=minitel1b:\
	:plain-banner:detect-terminal@:

# A Teletype Model 33: capitals only (uc), on paper (pe), with time for the
# carriage to return (cd, nd). # rubs out a character and @ the line.
tty33|asr33|Teletype Model 33:\
	:sp#110:ep:uc:pe:cd#1:nd#1:er=#:kl=@:tt=tty33:\
	:two-stop-bits:lc@:ht@:ce@:ck@:plain-name@:\
	:plain-banner:detect-terminal@:
`;
