const LONGEST_SECONDS = 60;

/** A session that lasted this long does not count as a quick failure, however it ended. */
const LONG_ENOUGH_MS = 2000;

/** A person may well press ^D, or log out of an automatic login, a few times in a row. */
const FREE_SESSIONS = 5;

/** How long a line waits before its next session: not at all, until it keeps failing. */
export class Backoff {
  #quickSessions = 0;
  #seconds = 0;

  /** Counts a session. True if too many in a row have ended quickly without a useful login. */
  isStorm({ wasUseful, lastedMs }: { wasUseful: boolean; lastedMs: number }): boolean {
    if (wasUseful || lastedMs >= LONG_ENOUGH_MS) this.#quickSessions = this.#seconds = 0;
    else this.#quickSessions++;
    return this.#quickSessions > FREE_SESSIONS;
  }

  nextSeconds(): number {
    return this.#seconds = Math.min(this.#seconds * 2 || 1, LONGEST_SECONDS);
  }
}
