// The standard reduction of a matrix over Z/2, on columns of bits.

/** The column that is being reduced, and those that have been, by their pivots. */
class Reducer {
  /** @param {number} rows */
  constructor(rows) {
    this.words = new Int32Array((rows >> 5) + 1);
    /** A bit for each word that may not be zero. None is set above `top`. */
    this.marks = new Int32Array((rows >> 10) + 1);
    this.top = 0;
    /** A sparse column is pairs of a position and a word, and a dense one is all its words. */
    this.pool = new Int32Array(4 * rows + 2);
    this.size = 0;
    this.from = new Int32Array(rows);
    this.to = new Int32Array(rows);
    this.isDense = new Uint8Array(rows);
  }

  /** @param {number} row */
  toggle(row) {
    this.words[row >> 5] ^= 1 << row;
    this.marks[row >> 10] |= 1 << (row >> 5);
    this.top = Math.max(this.top, row >> 10);
  }

  /** The last row that is set, or -1. */
  pivot() {
    const {words, marks} = this;
    for (;;) {
      while (this.top > 0 && marks[this.top] === 0) this.top--;
      if (marks[this.top] === 0) return -1;
      const word = (this.top << 5) + 31 - Math.clz32(marks[this.top]);
      if (words[word] !== 0) return (word << 5) + 31 - Math.clz32(words[word]);
      marks[this.top] ^= 1 << word;
    }
  }

  /**
   * Adds the column that was kept for this pivot, and returns the work that took.
   * @param {number} pivot
   */
  add(pivot) {
    const {words, marks, pool} = this, from = this.from[pivot], to = this.to[pivot];
    this.top = pivot >> 10;
    if (this.isDense[pivot]) {
      for (let k = from, word = 0; k < to; k++, word++) words[word] ^= pool[k];
      for (let mark = 0; mark < this.top; mark++) marks[mark] = -1;
      marks[this.top] |= -1 >>> (31 - ((pivot >> 5) & 31));
    } else {
      for (let k = from; k < to; k += 2) {
        words[pool[k]] ^= pool[k + 1];
        marks[pool[k] >> 5] |= 1 << pool[k];
      }
    }
    return 10 + to - from;
  }

  /**
   * Keeps the column, and starts an empty one.
   * @param {number} pivot
   */
  keep(pivot) {
    const {words} = this, start = this.size, length = (pivot >> 5) + 1;
    if (start + 2 * length > this.pool.length) {
      const larger = new Int32Array(2 * (start + length));
      larger.set(this.pool.subarray(0, start));
      this.pool = larger;
    }
    const {pool} = this;
    for (let row = pivot; row >= 0; row = this.pivot()) {
      pool[this.size++] = row >> 5;
      pool[this.size++] = words[row >> 5];
      words[row >> 5] = 0;
    }
    if (3 * (this.size - start) > 2 * length) {
      const pairs = pool.slice(start, this.size);
      pool.fill(0, start, start + Math.max(length, pairs.length));
      for (let k = 0; k < pairs.length; k += 2) pool[start + pairs[k]] = pairs[k + 1];
      this.size = start + length;
      this.isDense[pivot] = 1;
    }
    this.from[pivot] = start;
    this.to[pivot] = this.size;
  }

  /**
   * The rows of the column that was kept for this pivot, with every other pivot cleared from it.
   * That leaves out the classes that have died already, which would only clutter a cycle.
   * @param {number} pivot
   */
  rowsOf(pivot) {
    const rows = [];
    this.add(pivot);
    for (let row; (row = this.pivot()) >= 0;) {
      if (row < pivot && this.to[row] > 0) {
        this.add(row);
      } else {
        rows.push(row);
        this.toggle(row);
      }
    }
    return rows;
  }
}

/**
 * Also returns, for each row, the column whose pivot it is, or -1.
 * @param {Columns} matrix
 * @param {Int32Array} order The columns to reduce.
 * @param {Int32Array} rowOf The row that each entry stands for, or -1 for none.
 * @returns {Job<[Reducer, Int32Array]>}
 */
function* reduced({starts, values}, order, rowOf) {
  const reducer = new Reducer(rowOf.length), owners = new Int32Array(rowOf.length).fill(-1);
  for (let i = 0, work = 0; i < order.length; i++) {
    const j = order[i];
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      if (rowOf[values[k]] >= 0) reducer.toggle(rowOf[values[k]]);
    }
    work += 50 + starts[j + 1] - starts[j];
    let pivot = reducer.pivot();
    for (; pivot >= 0 && owners[pivot] >= 0; pivot = reducer.pivot()) work += reducer.add(pivot);
    if (pivot >= 0) {
      owners[pivot] = j;
      reducer.keep(pivot);
    }
    if (work > 500_000) {
      work = 0;
      yield;
    }
  }
  return [reducer, owners];
}

/** @type {(matrix: Columns, rows: number) => Columns} */
function transposed({starts, values}, rows) {
  const turned = {starts: new Int32Array(rows + 1), values: new Int32Array(values.length)};
  for (let k = 0; k < values.length; k++) turned.starts[values[k]]++;
  for (let row = 0; row < rows; row++) turned.starts[row + 1] += turned.starts[row];
  for (let j = 0; j + 1 < starts.length; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) turned.values[--turned.starts[values[k]]] = j;
  }
  return turned;
}
