// Each panel is drawn once, with a pen that makes either pixels or SVG.

/**
 * @typedef {{x: number, y: number, width: number, height: number}} Box
 * @typedef {{fill?: string, stroke?: string, width?: number, opacity?: number, dash?: number}} Paint
 * @typedef {{fill?: string, size?: number, weight?: number, anchor?: "start" | "middle" | "end",
 *   upright?: boolean}} Lettering
 * @typedef {CanvasPen | SvgPen} Pen
 */

/** @type {(width: number, height: number) => HTMLCanvasElement} */
const newCanvas = (width, height) =>
  Object.assign(document.createElement("canvas"), {width, height});

/** @param {HTMLCanvasElement} canvas */
const contextOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/**
 * A canvas, whose pixels `fill` sets to values from `packed`.
 * @type {(width: number, height: number, fill: (pixels: Int32Array) => void) => HTMLCanvasElement}
 */
function raster(width, height, fill) {
  const canvas = newCanvas(width, height), image = new ImageData(width, height);
  fill(new Int32Array(image.data.buffer));
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** @type {(r: number, x?: number, y?: number) => string} */
const circle = (r, x = 0, y = 0) =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${- 2 * r} 0z`;

/** @param {Point[]} points */
const through = (points) =>
  `M${points.map(([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`).join("L")}`;

class CanvasPen {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number} scale Pixels to a unit.
   */
  constructor(canvas, scale) {
    this.scale = scale;
    this.context = contextOf(canvas);
    this.context.resetTransform();
    this.context.clearRect(0, 0, canvas.width, canvas.height);
    this.context.scale(scale, scale);
    this.context.lineJoin = this.context.lineCap = "round";
  }

  /** @type {(x: number, y: number, width: number, height: number, fill: string) => void} */
  rect(x, y, width, height, fill) {
    this.context.fillStyle = fill;
    this.context.fillRect(x, y, width, height);
  }

  /** @type {(outline: string, paint: Paint) => void} */
  path(outline, {fill, stroke, width = 1, opacity = 1, dash}) {
    const {context} = this, path = new Path2D(outline);
    Object.assign(
      context, {fillStyle: fill, strokeStyle: stroke, lineWidth: width, globalAlpha: opacity});
    context.setLineDash(dash ? [dash, dash] : []);
    if (fill) context.fill(path);
    if (stroke) context.stroke(path);
    context.globalAlpha = 1;
  }

  /**
   * A shape within 8 units of the origin, at each of the places.
   * @type {(outline: string, paint: Paint, places: Point[]) => void}
   */
  stamps(outline, paint, places) {
    if (places.length < 20) {
      for (const [x, y] of places) this.moved(x, y, () => this.path(outline, paint));
      return;
    }
    const {scale, context} = this, half = Math.ceil(8 * scale);
    const sprite = newCanvas(2 * half, 2 * half), pen = new CanvasPen(sprite, scale);
    pen.moved(half / scale, half / scale, () => pen.path(outline, paint));
    const side = (2 * half) / scale;
    for (const [x, y] of places) {
      const left = Math.round(x * scale) - half, top = Math.round(y * scale) - half;
      context.drawImage(sprite, left / scale, top / scale, side, side);
    }
  }

  /** @type {(words: string, x: number, y: number, lettering?: Lettering) => void} */
  text(words, x, y, lettering = {}) {
    const {fill = theme.muted, size = 11, weight = 400, anchor = "start", upright} = lettering;
    const {context} = this;
    context.font = `${weight} ${size}px ${FONT}`;
    context.fillStyle = fill;
    context.textAlign = anchor === "middle" ? "center" : anchor;
    this.moved(x, y, () => {
      if (upright) context.rotate(-Math.PI / 2);
      context.fillText(words, 0, 0);
    });
  }

  /** @type {(source: HTMLCanvasElement, box: Box) => void} */
  image(source, {x, y, width, height}) {
    this.context.imageSmoothingEnabled = source.width > width * this.scale + 1;
    this.context.drawImage(source, x, y, width, height);
  }

  /** @type {(box: Box, draw: () => void) => void} */
  clipped({x, y, width, height}, draw) {
    this.moved(0, 0, () => {
      this.context.beginPath();
      this.context.rect(x, y, width, height);
      this.context.clip();
      draw();
    });
  }

  /** @type {(x: number, y: number, draw: () => void) => void} */
  moved(x, y, draw) {
    this.context.save();
    this.context.translate(x, y);
    draw();
    this.context.restore();
  }
}

/** It builds elements, and never markup, so a label cannot be anything but text. */
class SvgPen {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.scale = 2;
    this.ids = 0;
    /** @type {Element} */
    this.parent = document.createDocumentFragment().appendChild(document.createElement("div"));
    this.root = this.parent = this.add("svg", {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": FONT,
      "stroke-linejoin": "round",
      "stroke-linecap": "round",
    });
  }

  /** @type {(tag: string, attributes: Record<string, string | number | undefined>) => Element} */
  add(tag, attributes) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (value === undefined) continue;
      const text = typeof value === "number" ? String(Number(value.toFixed(2))) : value;
      if (name === "href")
        node.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", text);
      else
        node.setAttribute(name, text);
    }
    return this.parent.appendChild(node);
  }

  /** @type {(node: Element, draw: () => void) => void} */
  inside(node, draw) {
    const outer = this.parent;
    this.parent = node;
    draw();
    this.parent = outer;
  }

  /** @type {CanvasPen["rect"]} */
  rect(x, y, width, height, fill) {
    this.add("rect", {x, y, width, height, fill});
  }

  /** @type {CanvasPen["path"]} */
  path(d, {fill = "none", stroke, width, opacity, dash}) {
    this.add("path", {d, fill, stroke, opacity, "stroke-width": width, "stroke-dasharray": dash});
  }

  /** @type {CanvasPen["stamps"]} */
  stamps(outline, paint, places) {
    const id = `n${this.ids++}`;
    this.inside(
      this.add("defs", {}),
      () => this.inside(this.add("g", {id}), () => this.path(outline, paint)));
    for (const [x, y] of places) this.add("use", {href: `#${id}`, x, y});
  }

  /** @type {CanvasPen["text"]} */
  text(words, x, y, lettering = {}) {
    const {fill = theme.muted, size = 11, weight, anchor, upright} = lettering;
    const transform = upright ? `rotate(-90 ${x} ${y})` : undefined;
    const style = {fill, "font-size": size, "font-weight": weight, "text-anchor": anchor};
    this.add("text", {x, y, transform, ...style}).textContent = words;
  }

  /** @type {CanvasPen["image"]} */
  image(source, box) {
    const style = "image-rendering: optimizeSpeed; image-rendering: pixelated";
    this.add("image", {...box, style, preserveAspectRatio: "none", href: source.toDataURL()});
  }

  /** @type {CanvasPen["clipped"]} */
  clipped(box, draw) {
    const id = `n${this.ids++}`;
    this.inside(this.add("clipPath", {id}), () => this.add("rect", box));
    this.inside(this.add("g", {"clip-path": `url(#${id})`}), draw);
  }

  /** @type {CanvasPen["moved"]} */
  moved(x, y, draw) {
    this.inside(this.add("g", {transform: `translate(${x} ${y})`}), draw);
  }
}
