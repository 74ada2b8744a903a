const LARGEST_BLOCK = 2 ** 15;

/** Numbers of unknown count, in blocks, so that growing copies nothing. */
export class NumberList {
  private full: Float64Array[] = [];
  private block: Float64Array;
  private used = 0;

  /** `listCount` lists grow side by side, and the more there are, the smaller each starts, unless its `length` is known. */
  constructor(listCount: number, length?: number) {
    this.block = new Float64Array(length || Math.min(256, Math.ceil(2 ** 24 / listCount)));
  }

  push(value: number): void {
    if (this.used === this.block.length) {
      this.full.push(this.block);
      this.block = new Float64Array(Math.min(2 * this.used, LARGEST_BLOCK));
      this.used = 0;
    }
    this.block[this.used++] = value;
  }

  /** Gives up the blocks for one array. Nothing may be pushed afterwards. */
  drain(): Float64Array {
    if (this.full.length === 0 && this.used === this.block.length) return this.block;
    if (this.full.length === 0) return (this.block = this.block.slice(0, this.used));
    const blocks = [...this.full, this.block.subarray(0, this.used)];
    const values = new Float64Array(blocks.reduce((total, { length }) => total + length, 0));
    blocks.reduce((at, block) => (values.set(block, at), at + block.length), 0);
    [this.full, this.block, this.used] = [[], values, values.length];
    return values;
  }
}
