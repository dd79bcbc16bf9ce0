/** A set of fixed-width keys in flat memory. Keys are numbered in order of arrival. */
export class Store {
  size = 0;
  /** Row `id` begins at `id * stride`: its key, then its notes. It is replaced as the set grows. */
  rows: Int32Array;
  readonly stride: number;
  /** Open addressing. A slot holds a key's number plus one. */
  private slots = new Int32Array(1 << 10);

  /** Notes are words that the caller keeps with a key. They start as 0. */
  constructor(
    readonly keyWords: number,
    noteWords: number,
  ) {
    this.stride = keyWords + noteWords;
    this.rows = new Int32Array((this.slots.length / 2) * this.stride);
  }

  /** The number of `key`, which is the former `size` if the key is new. */
  add(key: Int32Array): number {
    const { slots, rows, stride, keyWords } = this;
    const mask = slots.length - 1;
    let slot = this.hash(key, 0) & mask;
    for (; slots[slot]; slot = (slot + 1) & mask) {
      const at = (slots[slot] - 1) * stride;
      let word = 0;
      while (word < keyWords && rows[at + word] === key[word]) word++;
      if (word === keyWords) return slots[slot] - 1;
    }
    for (let word = 0; word < keyWords; word++) rows[this.size * stride + word] = key[word];
    slots[slot] = ++this.size;
    if (2 * this.size === slots.length) this.grow();
    return this.size - 1;
  }

  word(id: number, index: number): number {
    return this.rows[id * this.stride + index];
  }

  note(id: number, index: number): number {
    return this.rows[id * this.stride + this.keyWords + index];
  }

  setNote(id: number, index: number, value: number): void {
    this.rows[id * this.stride + this.keyWords + index] = value;
  }

  private hash(words: Int32Array, at: number): number {
    let hash = 0;
    for (let word = 0; word < this.keyWords; word++) {
      hash = Math.imul(hash ^ words[at + word], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    hash = Math.imul(hash, 0x735a2d97);
    return hash ^ (hash >>> 15);
  }

  private grow(): void {
    const rows = new Int32Array(2 * this.rows.length);
    rows.set(this.rows);
    const slots = new Int32Array(2 * this.slots.length);
    const mask = slots.length - 1;
    for (let id = 0; id < this.size; id++) {
      let slot = this.hash(rows, id * this.stride) & mask;
      while (slots[slot]) slot = (slot + 1) & mask;
      slots[slot] = id + 1;
    }
    [this.rows, this.slots] = [rows, slots];
  }
}
