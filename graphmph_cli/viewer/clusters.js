// The clusters of the points or pixels at one grade, numbered as by `graphmph clusters --at`.

/**
 * `places` ranks the clusters by size, from 0 for the largest.
 * @typedef {{grade: Point, labels: Int32Array, sizes: number[], places: Int32Array}} Clusters
 */

const pointTree =
  scene.cloud?.neighbours && new PointTree(scene.cloud.neighbours, scene.cloud.dimension);

/** @param {Point} grade */
function forestAt([x]) {
  const forests = scene.cloud?.forests ?? [];
  return forests.filter((forest) => (forest.x ?? -Infinity) <= x).pop() ?? forests[0];
}

/**
 * The nearest grade at which the page holds the clusters exactly.
 * @param {Point} grade
 * @returns {Point}
 */
function heldGrade(grade) {
  const forest = forestAt(grade);
  if (!forest) return grade;
  const [x, y] = grade.map((value, i) => {
    const lines = forest.grid?.[i] ?? [], below = countUpTo(lines, value);
    return below < lines.length ? lines[Math.max(below - 1, 0)] : value;
  });
  return [forest.x ?? x, y];
}

/**
 * @param {Forest} forest
 * @param {Point} grade
 * @returns {Job<Int32Array>}
 */
function* forestRoots({births, owners, size, grades, ends}, [x, y]) {
  const sets = new Sets(size);
  for (let k = 0; k < ends.length; k += 2) {
    if (grades[k] <= x && grades[k + 1] <= y) sets.join(ends[k], ends[k + 1]);
  }
  yield;
  return owners.map(
    (owner, i) => (births[2 * i] <= x && births[2 * i + 1] <= y ? sets.root(owner) : -1));
}

/**
 * @param {Picture} picture
 * @param {Point} grade
 * @returns {Job<Int32Array>}
 */
function* pixelRoots({shape, ranks: [first, second], values}, grade) {
  const [across, up] = values.map((table, i) => countUpTo(table, grade[i]));
  const isBorn = (/** @type {number} */ i) => first[i] < across && second[i] < up;
  const sets = new Sets(first.length), roots = new Int32Array(first.length);
  let step = 1;
  for (const side of shape.slice().reverse()) {
    for (let i = 0; i < roots.length; i++) {
      if (i % (step * side) >= step && isBorn(i) && isBorn(i - step)) sets.join(i, i - step);
      if (i % 131072 === 0) yield;
    }
    step *= side;
  }
  for (let i = 0; i < roots.length; i++) {
    roots[i] = isBorn(i) ? sets.root(i) : -1;
    if (i % 131072 === 0) yield;
  }
  return roots;
}

/**
 * @param {Point} grade
 * @returns {Job<Clusters>}
 */
function* clustersAt(grade) {
  const forest = forestAt(grade);
  const job = scene.picture ? pixelRoots(scene.picture, grade)
    : pointTree             ? pointTree.roots(grade)
                            : forestRoots(forest, grade);
  const labels = yield* job;
  const names = new Int32Array(Math.max(labels.length, forest?.size ?? 0)).fill(-1);
  /** @type {number[]} */
  const sizes = [];
  for (let i = 0; i < labels.length; i++) {
    if (i % 131072 === 0) yield;
    if (labels[i] < 0) continue;
    if (names[labels[i]] < 0) names[labels[i]] = sizes.push(0) - 1;
    sizes[(labels[i] = names[labels[i]])]++;
  }
  const all = indicesWhere(sizes.length, () => true), places = new Int32Array(sizes.length);
  const order = yield* sortedBy(all, new Float64Array(sizes).map((size) => -size));
  order.forEach((label, place) => (places[label] = place));
  return {grade, labels, sizes, places};
}
