// The least that a compiled Deno program can do to show a prompt: no getty on this runtime can be
// quicker. It takes the same arguments as the others, of which the line is the last but one.

const libc = Deno.dlopen("libc.so.6", {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  pause: { parameters: [], result: "i32" },
}).symbols;

const O_RDWR = 2;
const [path, prompt] = [`/dev/${Deno.args.at(-2)}\0`, "login: "]
  .map((text) => new TextEncoder().encode(text));

libc.write(libc.open(path, O_RDWR), prompt, BigInt(prompt.length));
libc.pause();
