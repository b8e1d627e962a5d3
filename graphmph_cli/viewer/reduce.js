// The barcode along a line: the presentation, pushed onto it and reduced over Z/2.

/**
 * Bars, longest first. `generators` gives those whose cycles add up to a bar's.
 * @typedef {{line: Line, births: Float64Array, deaths: Float64Array,
 *   generators: (bar: number) => number[]}} Barcode
 */

/**
 * For each row, in order of birth: the relation that kills it or -1, and its reduced column.
 * @typedef {{killers: Int32Array, column: (row: number) => number[]}} Pairing
 */

const isGraph = scene.matrix.starts.every((start, j, all) => j === 0 || start - all[j - 1] <= 2);

/**
 * The items, stably sorted by their keys. Typed arrays sort far faster without a comparator.
 * @param {Int32Array} items
 * @param {Float64Array} keys
 * @returns {Job<Int32Array>}
 */
function* sortedBy(items, keys) {
  const sorted = new Float64Array(items.length);
  for (let i = 0; i < items.length; i++) sorted[i] = keys[items[i]];
  sorted.sort();
  const order = new Int32Array(items.length), taken = new Int32Array(items.length + 1);
  for (let i = items.length - 1; i >= 0; i--) {
    const end = countUpTo(sorted, keys[items[i]]);
    order[end - ++taken[end]] = items[i];
    if (i % 16384 === 0) yield;
  }
  return order;
}

/** @type {(count: number, test: (i: number) => boolean) => Int32Array} */
function indicesWhere(count, test) {
  const found = new Int32Array(count);
  let size = 0;
  for (let i = 0; i < count; i++) if (test(i)) found[size++] = i;
  return found.subarray(0, size);
}

/**
 * The elder rule. Set 0 is the ground, at which a column with one entry ends.
 * @param {Int32Array} relations In order of time.
 * @param {Int32Array} rowOf
 * @returns {Job<Pairing>}
 */
function* pairGraph(relations, rowOf) {
  const { starts, values } = scene.matrix, sets = new Sets(rowOf.length + 1);
  const killers = new Int32Array(rowOf.length).fill(-1), elders = new Int32Array(rowOf.length);
  for (let i = 0; i < relations.length; i++) {
    const j = relations[i], first = starts[j], size = starts[j + 1] - first;
    const a = size > 0 ? rowOf[values[first]] + 1 : 0;
    const victim = sets.join(a, size > 1 ? rowOf[values[first + 1]] + 1 : 0) - 1;
    if (victim >= 0) {
      killers[victim] = j;
      elders[victim] = sets.root(a) - 1;
    }
    if (i % 32768 === 0) yield;
  }
  return { killers, column: (row) => (elders[row] < 0 ? [row] : [row, elders[row]]) };
}

/** A column as bits, with a second level that marks the words that may not be zero. */
class Accumulator {
  /** @param {number} rows */
  constructor(rows) {
    this.words = new Int32Array((rows >> 5) + 1);
    this.marks = new Int32Array((rows >> 10) + 1);
    this.top = 0;
  }

  /** @param {number} row */
  toggle(row) {
    this.words[row >> 5] ^= 1 << row;
    this.marks[row >> 10] |= 1 << (row >> 5);
    this.top = Math.max(this.top, row >> 10);
  }

  /** The last row that is set, or -1. */
  pivot() {
    const { words, marks } = this;
    for (;;) {
      while (this.top > 0 && marks[this.top] === 0) this.top--;
      if (marks[this.top] === 0) return -1;
      const word = (this.top << 5) + 31 - Math.clz32(marks[this.top]);
      if (words[word] !== 0) return (word << 5) + 31 - Math.clz32(words[word]);
      marks[this.top] ^= 1 << word;
    }
  }
}

/**
 * The standard reduction. A reduced column is kept as the words of its bits that are not zero,
 * so a dense one costs a step for every 32 rows.
 * @param {Int32Array} relations In order of time.
 * @param {Int32Array} rowOf
 * @returns {Job<Pairing>}
 */
function* pairColumns(relations, rowOf) {
  const { starts, values } = scene.matrix, rows = rowOf.length, sum = new Accumulator(rows);
  const { words, marks } = sum;
  const killers = new Int32Array(rows).fill(-1);
  const from = new Int32Array(rows), to = new Int32Array(rows);
  let pool = new Int32Array(2 * values.length), size = 0, work = 0;
  for (let i = 0; i < relations.length; i++) {
    const j = relations[i];
    for (let k = starts[j]; k < starts[j + 1]; k++) sum.toggle(rowOf[values[k]]);
    work += 20 + starts[j + 1] - starts[j];
    let pivot = sum.pivot();
    for (; pivot >= 0 && killers[pivot] >= 0; pivot = sum.pivot()) {
      for (let k = from[pivot], end = to[pivot]; k < end; k += 2) {
        words[pool[k]] ^= pool[k + 1];
        marks[pool[k] >> 5] |= 1 << pool[k];
      }
      work += 10 + to[pivot] - from[pivot];
    }
    if (pivot >= 0) {
      if (size + 2 * words.length > pool.length) {
        const larger = new Int32Array(2 * (size + words.length));
        larger.set(pool.subarray(0, size));
        pool = larger;
      }
      killers[pivot] = j;
      from[pivot] = size;
      for (let row = pivot; row >= 0; row = sum.pivot()) {
        pool[size++] = row >> 5;
        pool[size++] = words[row >> 5];
        words[row >> 5] = 0;
      }
      to[pivot] = size;
    }
    if (work > 300_000) {
      work = 0;
      yield;
    }
  }
  /** @param {number} row */
  const column = (row) => {
    const found = [];
    for (let k = from[row]; k < to[row]; k += 2) {
      for (let bit = 0; bit < 32; bit++) if ((pool[k + 1] >> bit) & 1) found.push(32 * pool[k] + bit);
    }
    return found;
  };
  return { killers, column };
}

/**
 * @param {Line} line
 * @returns {Job<Barcode>}
 */
function* barcodeAlong(line) {
  const born = pushed(scene.tables[0], line), times = pushed(scene.tables[1], line);
  const rows = yield* sortedBy(indicesWhere(born.length, (i) => born[i] < Infinity), born);
  const relations = yield* sortedBy(indicesWhere(times.length, (j) => times[j] < Infinity), times);
  const rowOf = new Int32Array(born.length);
  rows.forEach((generator, row) => (rowOf[generator] = row));
  const { killers, column } = yield* (isGraph ? pairGraph : pairColumns)(relations, rowOf);

  const births = new Float64Array(rows.length), deaths = births.slice(), brevity = births.slice();
  const slanted = line.angle > 0 && line.angle < 90;
  let bars = indicesWhere(rows.length, (row) => {
    const birth = (births[row] = born[rows[row]]);
    const death = (deaths[row] = killers[row] < 0 ? Infinity : times[killers[row]]);
    brevity[row] = -Math.round((death - birth) * 1e8);
    // Two grades that the line meets in one point may be pushed a rounding error apart.
    const slack = slanted && death < Infinity ? 1e-14 * (Math.abs(line.offset) + Math.abs(death)) : 0;
    return death - birth > slack;
  });
  for (const keys of [deaths, births, brevity]) bars = yield* sortedBy(bars, keys);
  return {
    line,
    births: new Float64Array(bars.length).map((_, i) => births[bars[i]]),
    deaths: new Float64Array(bars.length).map((_, i) => deaths[bars[i]]),
    generators: (bar) => (killers[bars[bar]] < 0 ? [bars[bar]] : column(bars[bar])).map((row) => rows[row]),
  };
}

/**
 * The cells of a bar's cycle.
 * @type {(barcode: Barcode, bar: number) => number[]}
 */
function cycleOf(barcode, bar) {
  if (!scene.cycles) return [];
  const { chains, cells, corners } = scene.cycles, odd = new Uint8Array(cells.length / corners);
  for (const generator of barcode.generators(bar)) {
    for (let k = chains.starts[generator]; k < chains.starts[generator + 1]; k++) odd[chains.values[k]] ^= 1;
  }
  return Array.from(indicesWhere(odd.length, (cell) => odd[cell] === 1));
}
