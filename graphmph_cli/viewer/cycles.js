// The cycle of a bar, as cells that list points or pixels.

/**
 * In a flat picture: the outline of the squares that the cycle encloses, and that are missing at
 * the grade. The two differ by squares that are there, so they are the same class.
 * @param {Picture} picture
 * @param {number[][]} edges
 * @param {number[]} grade
 * @returns {Job<number[][]>}
 */
function* tightened({shape: [rows, columns], ranks: [first, second], values}, edges, grade) {
  const [across, up] = values.map((table, i) => countUpTo(table, grade[i]));
  const isBorn = (/** @type {number} */ i) => first[i] < across && second[i] < up;
  // A square goes by its upper left pixel. Along a row, each upright edge leads in or out.
  const holes = new Uint8Array(rows * columns), outline = [];
  for (const [a, b] of edges)
    if (Math.abs(a - b) === columns) holes[Math.min(a, b)] ^= 1;
  for (let i = 0, inside = 0; i < holes.length; i++) {
    inside ^= holes[i];
    holes[i] = Number(
      inside && !(isBorn(i) && isBorn(i + 1) && isBorn(i + columns) && isBorn(i + columns + 1)));
    if (holes[i] !== (i > 0 ? holes[i - 1] : 0)) outline.push([i, i + columns]);
    if (holes[i] !== (i >= columns ? holes[i - columns] : 0)) outline.push([i, i + 1]);
    if (i % 131072 === 0) yield;
  }
  return outline;
}

/**
 * @param {Barcode} barcode
 * @param {number} bar
 * @returns {Job<number[][]>}
 */
function* cycleOf(barcode, bar) {
  if (!scene.cycles) return [];
  const {chains, cells, corners} = scene.cycles, odd = new Uint8Array(cells.length / corners);
  let grade = [-Infinity, -Infinity];
  for (const generator of yield* barcode.generators(bar)) {
    for (let k = chains.starts[generator]; k < chains.starts[generator + 1]; k++)
      odd[chains.values[k]] ^= 1;
    grade = grade.map((value, i) => Math.max(value, scene.tables[0][2 * generator + i]));
  }
  const cycle = Array.from(
    indicesWhere(odd.length, (cell) => odd[cell] === 1),
    (cell) => Array.from(cells.subarray(cell * corners, (cell + 1) * corners)));
  const {picture} = scene, isFlat = picture?.shape.length === 2 && picture.stride === 1;
  return isFlat && scene.degree === 1 ? yield* tightened(picture, cycle, grade) : cycle;
}
