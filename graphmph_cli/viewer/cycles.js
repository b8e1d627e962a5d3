// The cycle of a bar, as cells that list points or pixels.

const hasCycles = Boolean(scene.cycles || scene.picture?.holes);

/**
 * Every sum that takes each of the steps as many times as one of the counts.
 * @type {(steps: number[], counts: number[]) => number[]}
 */
function sumsOf(steps, counts) {
  let sums = [0];
  for (const step of steps) sums = sums.flatMap((sum) => counts.map((n) => sum + n * step));
  return sums;
}

/**
 * When the line meets each pixel. If the module is on a grid, the pixels move up to it too.
 * @type {(picture: Picture, line: Line) => (pixel: number) => number}
 */
function pixelTimes({ranks: [first, second], values}, line) {
  const [across, up] = values.map((table, i) => {
    const lines = scene.grid?.[i] ?? [], grades = new Float64Array(2 * table.length + 2);
    grades.fill(-Infinity).fill(Infinity, -2);
    table.forEach((value, k) => {
      const below = countUpTo(lines, value), stays = value === (lines[below - 1] ?? -Infinity);
      grades[2 * k + i] = stays ? value : lines[below] ?? value;
    });
    return pushed(grades, line);
  });
  return (pixel) => Math.max(across[first[pixel]], up[second[pixel]]);
}

/**
 * By Alexander duality, a bar of a picture's top degree is a hole: a component of the missing
 * pixels, which parts from a longer-lived one or from the outside at the bar's birth.
 * @param {Picture} picture
 * @param {number[]} steps From a pixel to the next, along each axis.
 * @param {Barcode} barcode
 * @param {number} bar
 * @returns {Job<(pixel: number) => boolean>}
 */
function* holeOf(picture, steps, {line, births, deaths}, bar) {
  const timeOf = pixelTimes(picture, line), count = picture.ranks[0].length;
  const around = sumsOf(steps, [-1, 0, 1]), {shape} = picture, birth = births[bar];
  // Set 0 is the outside, and pixel i is set i + 1.
  const sets = new Sets(count + 1), parts = new Int32Array(count + 1);
  const peaks = new Float64Array(count + 1).fill(-Infinity);
  /** @type {(pixel: number) => boolean} */
  const isOnRim = (i) => steps.some((step, k) => (Math.floor(i / step) + 1) % shape[k] < 2);
  /** @param {(time: number) => boolean} isMissing */
  function* join(isMissing) {
    for (let i = 0; i < count; i++) {
      if (i % 8192 === 0) yield;
      if (!isMissing(timeOf(i))) continue;
      if (isOnRim(i))
        sets.join(0, i + 1);
      else
        for (const k of around)
          if (isMissing(timeOf(i + k))) sets.join(i + 1, i + k + 1);
    }
  }
  yield* join((time) => time > birth);
  for (let i = 0; i < count; i++) {
    if (i % 131072 === 0) yield;
    if (timeOf(i) <= birth) continue;
    const part = (parts[i + 1] = sets.root(i + 1));
    peaks[part] = Math.max(peaks[part], timeOf(i));
  }
  yield* join((time) => time >= birth);
  const holes = indicesWhere(count + 1, (i) => i > 0 && parts[i] === i);
  /** @type {Map<number, number>} */
  const eldest = new Map();
  for (const hole of holes) {
    const group = sets.root(hole), rival = eldest.get(group);
    if (group && (!rival || peaks[hole] > peaks[rival])) eldest.set(group, hole);
  }
  const fitting = holes.filter((i) => peaks[i] === deaths[bar] && eldest.get(sets.root(i)) !== i);
  let first = bar;
  while (births[first - 1] === birth && deaths[first - 1] === deaths[bar]) first--;
  return (pixel) => parts[pixel + 1] === fitting[bar - first];
}

/**
 * The boundary of the cubes that touch a bar's hole. A cube goes by its first corner.
 * @param {Picture} picture
 * @param {Barcode} barcode
 * @param {number} bar
 * @returns {Job<number[][]>}
 */
function* outlineOf(picture, barcode, bar) {
  const steps = picture.shape.map((_, k) => picture.shape.slice(k + 1).reduce((a, b) => a * b, 1));
  const isInHole = yield* holeOf(picture, steps, barcode, bar), corners = sumsOf(steps, [0, 1]);
  const faces = steps.map((_, k) => sumsOf(steps.filter((_, other) => other !== k), [0, 1]));
  const touches = new Uint8Array(picture.ranks[0].length), outline = [];
  for (let i = 0; i < touches.length; i++) {
    if (isInHole(i))
      for (const corner of corners) touches[i - corner] = 1;
    if (i % 131072 === 0) yield;
  }
  for (let i = 0; i < touches.length; i++) {
    for (let k = 0; k < steps.length; k++) {
      const before = i < steps[k] ? 0 : touches[i - steps[k]];
      if (touches[i] !== before) outline.push(faces[k].map((corner) => i + corner));
    }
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
  if (scene.picture?.holes) return yield* outlineOf(scene.picture, barcode, bar);
  if (!scene.cycles) return [];
  const {chains: {starts, values}, cells, corners} = scene.cycles;
  const odd = new Uint8Array(cells.length / corners);
  for (const generator of yield* barcode.generators(bar)) {
    for (let k = starts[generator]; k < starts[generator + 1]; k++) odd[values[k]] ^= 1;
  }
  return Array.from(
    indicesWhere(odd.length, (cell) => odd[cell] === 1),
    (cell) => Array.from(cells.subarray(cell * corners, (cell + 1) * corners)));
}
