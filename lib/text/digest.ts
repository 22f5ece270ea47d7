/** A 64-bit hash, to tell whether trusted text has changed. It does not resist forgery. */
export function digestOf(text: string): string {
  let [high, low] = [0x9e3779b9 | 0, 0x811c9dc5 | 0];
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    high = Math.imul(high ^ unit, 0x85ebca6b);
    high ^= high >>> 15;
    low = Math.imul(low ^ unit, 0x01000193);
  }
  return String.fromCharCode(high >>> 16, high, low >>> 16, low);
}
