/** A 64-bit hash, to tell whether trusted text has changed. It does not resist forgery. */
export class Digest {
  #high = 0x9e3779b9 | 0;
  #low = 0x811c9dc5 | 0;

  add(text: string): this {
    let [high, low] = [this.#high, this.#low];
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      high = Math.imul(high ^ unit, 0x85ebca6b);
      high ^= high >>> 15;
      low = Math.imul(low ^ unit, 0x01000193);
    }
    [this.#high, this.#low] = [high, low];
    return this;
  }

  toString(): string {
    return String.fromCharCode(this.#high >>> 16, this.#high, this.#low >>> 16, this.#low);
  }
}

export function digestOf(text: string): string {
  return new Digest().add(text).toString();
}
