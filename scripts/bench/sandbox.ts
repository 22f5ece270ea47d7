// The gettys under test get their own /dev, /etc, utmp and wtmp, and all end when the benchmark does.

const NAMESPACES = ["--mount", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"];

const SETUP = String.raw`
  for directory in /run /var/log; do mount -nt tmpfs bench $directory; done
  mkdir -p /run/dev/pts /run/etc
  for node in null urandom; do : >/run/dev/$node; mount -nB /dev/$node /run/dev/$node; done
  mount -nt devpts -o newinstance devpts /run/dev/pts
  ln -s pts/ptmx /run/dev
  cp /etc/ld.so.cache /etc/passwd /etc/group /run/etc
  printf '%s\n\n' '\s \n \l' >/run/etc/issue
  for directory in /dev /etc; do mount -nR /run$directory $directory; done
  # Not exec: the first process of a namespace is deaf to Ctrl-C.
  "$@"
  exit
`;

export function isInSandbox(): boolean {
  return Deno.ppid === 1 && Deno.env.has("GETTY_BENCH");
}

export async function runInSandbox(script: string): Promise<void> {
  const again = [Deno.execPath(), "run", "-A", "--no-check", script, ...Deno.args];
  const args = [...NAMESPACES, "sh", "-ec", SETUP, "sh", ...again];
  const sandbox = new Deno.Command("unshare", { args, env: { GETTY_BENCH: "1" } }).spawn();
  Deno.exitCode = (await sandbox.status).code;
}
