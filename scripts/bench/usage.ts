// What /proc says that processes cost.

export interface Memory {
  /** Anonymous pages, shared memory and page tables, in MiB: what the kernel cannot reclaim. */
  readonly own: number;
  /** In MiB. Counts the program's file, and libc, again in every process. */
  readonly resident: number;
}

export function memoryOf(pids: readonly number[]): Memory {
  const mebibytes = (file: string, name: string): number =>
    sum(pids.map((pid) => field(`/proc/${pid}/${file}`, name))) / 1024;
  // The counters in `status` are approximate, and a small process is all error.
  return {
    own: mebibytes("smaps_rollup", "Anonymous") + mebibytes("status", "VmPTE") +
      sharedBytes(pids) / 2 ** 20,
    resident: mebibytes("smaps_rollup", "Rss"),
  };
}

/** Every memfd and shared anonymous mapping counts in full, even where no page of it is mapped. */
function sharedBytes(pids: readonly number[]): number {
  const files = pids
    .flatMap((pid) => [...entries(`/proc/${pid}/fd`), ...entries(`/proc/${pid}/map_files`)])
    .flatMap(sharedFileAt);
  return sum([...new Map(files.map(({ ino, blocks }) => [ino, blocks! * 512])).values()]);
}

function sharedFileAt(link: string): Deno.FileInfo[] {
  try {
    const isShared = /^\/(memfd:|dev\/zero \(deleted\))/.test(Deno.readLinkSync(link));
    return isShared ? [Deno.statSync(link)] : [];
  } catch (error) {
    // It was closed or unmapped after the list was read.
    if (error instanceof Deno.errors.NotFound) return [];
    throw error;
  }
}

export function isHibernating(pid: number): boolean {
  return Deno.readLinkSync(`/proc/${pid}/exe`).startsWith("/memfd:");
}

export function processorMs(pid: number): number {
  return sum(threadsOf(pid).map((thread) => parseInt(text(`${thread}/schedstat`)))) / 1e6;
}

/** How often each thread has gone to sleep. */
export function sleepsOf(pid: number): Map<string, number> {
  return new Map(
    threadsOf(pid).map((thread) => [thread, field(`${thread}/status`, "voluntary_ctxt_switches")]),
  );
}

export function descriptorCount(pid: number): number {
  return entries(`/proc/${pid}/fd`).length;
}

/** Living or not. */
export function childCount(pid: number): number {
  const others = entries("/proc").filter((path) => /[0-9]$/.test(path));
  return others.filter((path) => field(`${path}/status`, "PPid") === pid).length;
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function threadsOf(pid: number): string[] {
  return entries(`/proc/${pid}/task`);
}

function entries(directory: string): string[] {
  return [...Deno.readDirSync(directory)].map(({ name }) => `${directory}/${name}`);
}

function field(path: string, name: string): number {
  return Number(new RegExp(`^${name}:\\s+([0-9]+)`, "m").exec(text(path))![1]);
}

function text(path: string): string {
  return Deno.readTextFileSync(path);
}
