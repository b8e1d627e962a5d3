// A box on a panel with a window of values in it: its ticks, and the text of numbers.

/** @type {(value: number, digits?: number) => string} */
function numberText(value, digits = 6) {
  const near = Number(value.toPrecision(digits)), size = Math.abs(near);
  const text = size === Infinity ? (near < 0 ? "-∞" : "∞")
    : size !== 0 && (size < 1e-4 || size >= 1e7) && digits < 9
    ? near.toExponential().replace("+", "")
    : String(near);
  return text.replaceAll("-", "−");
}

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} count */
const subscript = (count) => String(count).replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]);

/** @type {(text: string, length: number) => string} */
function shortText(text, length) {
  const letters = Array.from(text);
  return letters.length > length ? `${letters.slice(0, Math.max(length - 1, 1)).join("")}…` : text;
}

/**
 * A descending axis shows the input's own numbers, and runs backwards.
 * @type {(axis: Axis, grade: number) => number}
 */
const shownValue = (axis, grade) => (axis.descending ? 0 - grade : grade);

/**
 * Round values, each with its text.
 * @type {(low: number, high: number, wanted: number, axis: Axis) => [number, string][]}
 */
function ticks(low, high, wanted, axis) {
  const rough = (high - low) / Math.max(wanted, 2), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough * 0.8) ?? 10);
  const largest = Math.max(Math.abs(low), Math.abs(high));
  const digits = clamp(Math.ceil(Math.log10(largest / step)) + 1, 1, 16),
        first = Math.ceil(low / step);
  const values =
    Array.from({length: 50}, (_, i) => (first + i) * step).filter((value) => value <= high);
  return values.map((value) => [value, numberText(shownValue(axis, value), digits)]);
}

class Frame {
  /**
   * @param {Box} box
   * @param {number[]} limits X0, X1, Y0, Y1.
   */
  constructor(box, limits) {
    this.box = box;
    this.limits = limits;
    /** @type {Point} The size of a pixel, in values. */
    this.pixel = [(limits[1] - limits[0]) / box.width, (limits[3] - limits[2]) / box.height];
  }

  /** @param {number} value */
  x(value) {
    return this.box.x + (value - this.limits[0]) / this.pixel[0];
  }

  /** @param {number} value */
  y(value) {
    return this.box.y + (this.limits[3] - value) / this.pixel[1];
  }

  /** @type {(values: Point) => Point} */
  place([x, y]) {
    return [this.x(x), this.y(y)];
  }

  /** @type {(place: Point) => Point} */
  values([x, y]) {
    const {box, limits, pixel} = this;
    return [limits[0] + (x - box.x) * pixel[0], limits[3] - (y - box.y) * pixel[1]];
  }

  /** @type {(place: Point, margin?: number) => Point} */
  confined([x, y], margin = 0) {
    const {box} = this;
    return [
      clamp(x, box.x + margin, box.x + box.width - margin),
      clamp(y, box.y + margin, box.y + box.height - margin),
    ];
  }

  /** @param {Point} place */
  holds(place) {
    return this.confined(place).every((value, i) => value === place[i]);
  }

  /** @type {(pen: Pen, axis: Axis, ruled: boolean) => void} */
  drawX(pen, axis, ruled) {
    const {x, y, width, height} = this.box, bottom = y + height, [low, high] = this.limits;
    const longest = Math.max(...ticks(low, high, width / 80, axis).map(([, text]) => text.length));
    for (const [value, text] of ticks(low, high, width / Math.max(80, 12 * longest), axis)) {
      const at = Math.round(this.x(value) - 0.5);
      if (ruled) pen.rect(at, y, 1, height, theme.rule);
      pen.rect(at, bottom, 1, 4, theme.faint);
      pen.text(text, at + 0.5, bottom + 17, {anchor: "middle"});
    }
    pen.rect(x, bottom, width, 1, theme.faint);
    pen.text(
      this.title(axis, width), x + width / 2, bottom + 35,
      {anchor: "middle", size: 12, fill: theme.ink});
  }

  /** @type {(pen: Pen, axis: Axis, ruled: boolean, marks?: [number, string][]) => void} */
  drawY(
    pen, axis, ruled, marks = ticks(this.limits[2], this.limits[3], this.box.height / 60, axis)) {
    const {x, y, width, height} = this.box;
    for (const [value, text] of marks) {
      const at = Math.round(this.y(value) - 0.5);
      if (ruled) pen.rect(x, at, width, 1, theme.rule);
      pen.rect(x - 5, at, 4, 1, theme.faint);
      pen.text(text, x - 9, at + 4.5, {anchor: "end"});
    }
    pen.rect(x - 1, y, 1, height + 1, theme.faint);
    const gap = 22 + 6.6 * Math.max(2, ...marks.map(([, text]) => text.length));
    /** @type {Lettering} */
    const lettering = {anchor: "middle", size: 12, fill: theme.ink, upright: true};
    pen.text(this.title(axis, height), Math.max(x - gap, 14), y + height / 2, lettering);
  }

  /** @type {(axis: Axis, room: number) => string} */
  title({label, descending}, room) {
    return descending ? `${shortText(label, room / 7 - 13)} (descending)`
                      : shortText(label, room / 7);
  }
}

/**
 * The places of the rows that lie in the box; in a crowd, one from each cell of a mesh.
 * @param {Box} box
 * @param {number} count
 * @param {(i: number) => number} xOf
 * @param {(i: number) => number} yOf
 * @param {number} mesh
 */
function thinned(box, count, xOf, yOf, mesh) {
  const across = Math.floor(box.width / mesh) + 1;
  const taken = new Uint8Array(across * (Math.floor(box.height / mesh) + 1));
  /** @type {Point[]} */
  const places = [];
  for (let i = 0; i < count; i++) {
    const x = xOf(i) - box.x, y = yOf(i) - box.y;
    if (!(x >= 0 && x <= box.width && y >= 0 && y <= box.height)) continue;
    const cell = Math.floor(y / mesh) * across + Math.floor(x / mesh);
    if (!taken[cell]) places.push([x + box.x, y + box.y]);
    taken[cell] = 1;
  }
  return places;
}
