// Everything that differs between the processors that getty runs on. All else in this folder is
// the same for both: 64-bit, little-endian, and with the kernel's generic constants.

// deno-fmt-ignore
export const ARCHITECTURES = {
  x86_64: {
    Syscall: {
      SYS_chdir: 80, SYS_chroot: 161, SYS_close: 3, SYS_dup3: 292, SYS_execve: 59,
      SYS_exit_group: 231, SYS_fcntl: 72, SYS_ioctl: 16, SYS_openat: 257, SYS_ppoll: 271,
      SYS_prctl: 157, SYS_prlimit64: 302, SYS_rt_sigaction: 13, SYS_setgid: 106,
      SYS_setgroups: 116, SYS_setpriority: 141, SYS_setsid: 112, SYS_setuid: 105, SYS_write: 1,
      SYS_close_range: 436, SYS_faccessat: 269, SYS_read: 0, SYS_rt_sigtimedwait: 128,
      SYS_uname: 63,
    },
    Open: { O_NOFOLLOW: 0o400000 },
    /** glibc keeps 32-bit times in x86-64's utmp, so that i386 programs can read the file. */
    UTMP_TAIL: { size: 384, ut_session: 336, "ut_tv.tv_sec": 340, "ut_tv.tv_usec": 344 },
  },
  aarch64: {
    Syscall: {
      SYS_chdir: 49, SYS_chroot: 51, SYS_close: 57, SYS_dup3: 24, SYS_execve: 221,
      SYS_exit_group: 94, SYS_fcntl: 25, SYS_ioctl: 29, SYS_openat: 56, SYS_ppoll: 73,
      SYS_prctl: 167, SYS_prlimit64: 261, SYS_rt_sigaction: 134, SYS_setgid: 144,
      SYS_setgroups: 159, SYS_setpriority: 140, SYS_setsid: 157, SYS_setuid: 146, SYS_write: 64,
      SYS_close_range: 436, SYS_faccessat: 48, SYS_read: 63, SYS_rt_sigtimedwait: 137,
      SYS_uname: 160,
    },
    Open: { O_NOFOLLOW: 0o100000 },
    UTMP_TAIL: { size: 400, ut_session: 336, "ut_tv.tv_sec": 344, "ut_tv.tv_usec": 352 },
  },
} as const;

export type Architecture = keyof typeof ARCHITECTURES;

export const ARCHITECTURE = ARCHITECTURES[Deno.build.arch];

/** Why getty cannot run on this system, or null if it can. */
export function whyUnsupported({ os, arch, env }: typeof Deno.build): string | null {
  if (os === "linux" && env === "gnu" && arch in ARCHITECTURES) return null;
  const system = [arch, os, env].filter(Boolean).join("-");
  return `Only Linux with glibc, on x86-64 or arm64, is supported, and this is ${system}`;
}
