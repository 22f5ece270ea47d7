// A serial wire as a sampled waveform, and a UART as a state machine that is clocked 16 times in
// each bit. It shares nothing with getty's own model, so the two cannot agree by construction.

const TICKS = 16;

/** The voltage at a time in seconds, for these keys from a terminal with this framing. */
function transmit(keys, { speed, framing = "8N1", clockError = 0 }) {
  const bits = [...keys].flatMap((key) => {
    const data = [...key.charCodeAt(0).toString(2).padStart(8, "0")].reverse().map(Number);
    const ones = data.slice(0, 7).filter(Boolean).length;
    if (framing !== "8N1") data[7] = (ones + (framing === "7O1" ? 1 : 0)) % 2;
    return [0, ...data, 1];
  });
  const rate = speed * (1 + clockError);
  return { seconds: bits.length / rate, at: (time) => bits[Math.floor(time * rate)] ?? 1 };
}

/**
 * `[ms, byte]` for each byte that a program reads at `lineSpeed`.
 *
 * - `restarts`: a bad stop bit is taken for a start bit. Otherwise the line must first go high.
 * - `drops`: the adapter drops a byte with a framing error, unless it is a BREAK.
 * - `phase`: where in the UART's first tick the start bit falls, from 0 to 1.
 * - `console`: an object whose `isArmed` is the kernel's wait for a SysRq key. `commands` gets each
 *   key that the kernel would act on.
 */
export function heard(keys, terminal, lineSpeed) {
  const { restarts = false, drops = false, phase = 0.5, console } = terminal;
  const wave = transmit(keys, terminal);
  const tickSeconds = 1 / (lineSpeed * TICKS);
  const bytes = [];
  let [state, count, byte] = ["idle", 0, 0];
  for (let tick = 0; tick * tickSeconds < wave.seconds || state !== "idle"; tick++) {
    const level = wave.at((tick + phase) * tickSeconds);
    if (state === "low" && level === 1) state = "idle";
    else if (state === "idle" && level === 0) [state, count, byte] = ["frame", 0, 0];
    else if (state === "frame" && ++count % TICKS === TICKS / 2) {
      const bit = Math.floor(count / TICKS);
      if (bit === 0 && level === 1) state = "idle";
      if (bit >= 1 && bit <= 8) byte |= level << bit - 1;
      if (bit < 9) continue;
      const isBreak = level === 0 && byte === 0;
      const isDropped = drops && level === 0 && !isBreak;
      if (!isDropped && passes(console, byte, isBreak)) {
        bytes.push([tick * tickSeconds * 1000, String.fromCharCode(byte)]);
      }
      state = level === 1 ? "idle" : restarts && !isBreak ? "frame" : "low";
      [count, byte] = [TICKS / 2, 0];
    }
  }
  return bytes;
}

/** As uart_handle_break and uart_handle_sysrq_char do. */
function passes(console, byte, isBreak) {
  if (console === undefined) return true;
  const { isArmed, armedAt, now } = console;
  console.isArmed = isBreak && !isArmed;
  if (console.isArmed) console.armedAt = now;
  console.breaks += Number(isBreak);
  if (isBreak) return isArmed;
  const isCommand = isArmed && byte !== 0 && now < armedAt + 5000;
  if (isCommand) console.commands.push(String.fromCharCode(byte));
  return !isCommand;
}

export function garbled(keys, terminal, lineSpeed) {
  return heard(keys, terminal, lineSpeed).map(([, byte]) => byte).join("");
}
