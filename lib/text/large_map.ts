/** A Map stops everything while it doubles: about 80 ms at a million keys. This splits the keys. */
export class LargeMap<Value> {
  readonly #parts: Map<string, Value>[];

  /** `bytes` is the size of the text that the keys come from. */
  constructor(bytes: number) {
    this.#parts = Array.from({ length: 1 + (bytes >>> 18) }, () => new Map());
  }

  get size(): number {
    return this.#parts.reduce((sum, { size }) => sum + size, 0);
  }

  get(key: string): Value | undefined {
    return this.#partOf(key).get(key);
  }

  set(key: string, value: Value): void {
    this.#partOf(key).set(key, value);
  }

  delete(key: string): boolean {
    return this.#partOf(key).delete(key);
  }

  /** In the order that they were added only if the text is under 256 KiB. */
  *keys(): Generator<string, void> {
    for (const part of this.#parts) yield* part.keys();
  }

  #partOf(key: string): Map<string, Value> {
    if (this.#parts.length === 1) return this.#parts[0];
    let hash = 0;
    for (let index = 0; index < key.length; index++) hash = hash * 31 + key.charCodeAt(index) | 0;
    // The parts are of unequal size, so that they do not all double at the same moment.
    return this.#parts[Math.floor(Math.sqrt((hash >>> 0) % this.#parts.length ** 2))];
  }
}
