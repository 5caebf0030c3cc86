
// Half the edges of the box that marks a piece, in millimetres. It is no true shape.
const halfEdges = { connector: [10, 5, 5], fixing: [4, 4, 4], piece: [5, 5, 5], node: [2, 2, 2] };
const leastHalfPixels = { connector: 3.5, fixing: 2.5, piece: 2.5, node: 3 };
const mostHalfPixels = 11;

// With more figures than this, tubes get no shading, so that turning stays smooth.
const mostShaded = 2000;

// figuresOf returns what is drawn for a thing: a figure for each line or box, at its old place too.
function figuresOf(thing) {
  return [thing.was, thing.shape].filter(Boolean).flatMap((shape) => {
    const isGhost = shape === thing.was || thing.mark === "removed";
    if (shape.lines) return shape.lines.map((line) => ({ thing, isGhost, points: triples(line), diameter: shape.diameter ?? 0 }));
    const [origin, ...axes] = triples(shape.frame);
    return [{ thing, isGhost, points: [origin], axes }];
  });
}

function distanceToLine(x, y, line) {
  let least = Infinity;
  line.forEach(([toX, toY], i) => {
    const [fromX, fromY] = line[Math.max(i - 1, 0)];
    const [alongX, alongY] = [toX - fromX, toY - fromY];
    const share = Math.min(Math.max(((x - fromX) * alongX + (y - fromY) * alongY) / (alongX ** 2 + alongY ** 2 || 1), 0), 1);
    least = Math.min(least, Math.hypot(x - fromX - share * alongX, y - fromY - share * alongY));
  });
  return least;
}

// Drawing paints figures on a canvas, the farthest first.
class Drawing {
  lit = new Set();
  #isDue = false;
  #scaleOfWhole = 1;

  constructor(canvas, figures, showsChanges) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.figures = figures;
    this.showsChanges = showsChanges;
    this.isAssembly = figures.every((figure) => figure.axes) && figures.length <= mostShaded;
    this.camera = new Camera(figures.flatMap((figure) => figure.points));
    this.measure();
  }

  // measure follows the size of the canvas, and keeps the whole in view unless the user has zoomed.
  measure() {
    this.camera.width = this.canvas.clientWidth;
    this.camera.height = this.canvas.clientHeight;
    if (this.camera.scale === this.#scaleOfWhole) this.fit();
    this.#paint();
  }

  // fit shows some things, or all.
  fit(things) {
    const figures = this.figures.filter((figure) => !things || things.has(figure.thing));
    if (figures.length > 0) this.camera.fit(figures.flatMap((figure) => figure.points));
    if (!things) this.#scaleOfWhole = this.camera.scale;
    this.repaint();
  }

  repaint() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#paint();
    });
  }

  // thingAt returns the thing that is drawn at a point of the canvas, if any. Boxes win over tubes.
  thingAt(x, y) {
    const reach = 5;
    const hits = this.figures.filter((figure) => distanceToLine(x, y, figure.onScreen) <= figure.radius + reach);
    const miss = (figure) => distanceToLine(x, y, figure.onScreen) - (figure.axes ? 1000 : figure.radius);
    return hits.reverse().sort((a, b) => miss(a) - miss(b))[0]?.thing;
  }

  #paint() {
    const { canvas, pen, camera } = this;
    canvas.width = camera.width * devicePixelRatio;
    canvas.height = camera.height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineCap = pen.lineJoin = "round";
    const style = getComputedStyle(canvas);
    const colours = new Map();
    this.colour = (name) => colours.get(name) ?? colours.set(name, style.getPropertyValue("--" + name)).get(name);
    for (const figure of this.figures) {
      figure.onScreen = figure.points.map((point) => camera.project(point));
      figure.layer = (this.lit.has(figure.thing) ? 4 : 0) + (figure.thing.mark ? 2 : 0) + (figure.axes ? 1 : 0);
      figure.nearness = figure.onScreen[figure.onScreen.length >> 1][2];
    }
    if (this.isAssembly) this.#leaders();
    this.figures.sort((a, b) => a.layer - b.layer || a.nearness - b.nearness);
    for (const figure of this.figures) {
      pen.globalAlpha = figure.isGhost ? 0.45 : 1;
      if (figure.axes) this.#box(figure);
      else this.#tube(figure);
    }
    pen.globalAlpha = 1;
    this.#labels();
    this.#rule();
  }

  #colourOf(thing) {
    if (this.lit.has(thing)) return this.colour("lit");
    const isQuiet = this.showsChanges || this.lit.size > 1;
    return this.colour(thing.mark ?? (isQuiet ? "quiet" : thing.kind in halfEdges || thing.kind === "segment" ? thing.kind : "piece"));
  }

  #trace(points) {
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
  }

  #stroke(colour, width) {
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = width;
    this.pen.stroke();
  }

  // Without routes, lines down to a floor show where the pieces are in space.
  #leaders() {
    const points = this.figures.map((figure) => figure.points[0]);
    const [least, most] = [-1, 1].map((sign) => [0, 1, 2].map((axis) => farthestBy(points, (point) => sign * point[axis])[axis]));
    const margin = size(minus(most, least)) / 20;
    const onFloor = (x, y) => this.camera.project([x, y, least[2]]);
    const [left, right, front, back] = [least[0] - margin, most[0] + margin, least[1] - margin, most[1] + margin];
    this.#trace([onFloor(left, front), onFloor(right, front), onFloor(right, back), onFloor(left, back)]);
    this.pen.fillStyle = this.colour("rule");
    this.pen.fill();
    for (const point of points) {
      this.#trace([this.camera.project(point), onFloor(point[0], point[1])]);
      this.#stroke(this.colour("quiet"), 1);
    }
  }

  #tube(figure) {
    const width = Math.max(figure.diameter * this.camera.scale, this.lit.has(figure.thing) || figure.thing.mark ? 3 : 1.5);
    const isShaded = this.figures.length <= mostShaded && width > 2 && !figure.isGhost;
    figure.radius = width / 2;
    this.#trace(figure.onScreen);
    this.#stroke(this.#colourOf(figure.thing), width);
    if (!isShaded) return;
    this.pen.lineCap = "butt";
    for (const share of [0.65, 0.3]) this.#stroke("#ffffff24", width * share);
    this.pen.lineCap = "round";
  }

  #box(figure) {
    const { pen, camera } = this;
    const kind = figure.thing.kind in halfEdges ? figure.thing.kind : "piece";
    const trueHalf = halfEdges[kind][1] * camera.scale;
    const least = leastHalfPixels[kind] * (this.figures.length > 150 ? 0.6 : 1);
    const growth = Math.min(Math.max(trueHalf, least), mostHalfPixels) / trueHalf;
    const edges = figure.axes.map((axis, i) => times(axis, halfEdges[kind][i] * growth));
    figure.radius = halfEdges[kind][0] * growth * camera.scale;
    edges.forEach((edge, i) => {
      const facing = dot(figure.axes[i], camera.toward);
      const centre = plus(figure.points[0], times(edge, Math.sign(facing)));
      const corner = (a, b) => camera.project(plus(centre, plus(times(edges[(i + 1) % 3], a), times(edges[(i + 2) % 3], b))));
      if (Math.abs(facing) < 0.01) return;
      this.#trace([corner(1, 1), corner(1, -1), corner(-1, -1), corner(-1, 1)]);
      pen.closePath();
      for (const colour of [this.#colourOf(figure.thing), `rgb(0 0 0 / ${0.45 * (1 - Math.abs(facing))})`]) {
        pen.fillStyle = colour;
        pen.fill();
      }
      if (this.figures.length <= mostShaded) this.#stroke("#00000055", 0.6);
    });
  }

  // Labels that would overlap are left out; the lit and the changed come first.
  #labels() {
    const { pen, camera } = this;
    const longest = 28;
    const isSparse = this.figures.length < 40;
    const taken = [];
    pen.font = "12px system-ui, sans-serif";
    pen.fillStyle = this.colour("ink");
    pen.strokeStyle = this.colour("stage");
    pen.lineWidth = 3;
    for (const { thing, axes, onScreen, radius, isGhost } of [...this.figures].reverse()) {
      const isUsual = this.lit.size <= 1 && (thing.kind === "connector" || isSparse);
      if (!axes || (isGhost && thing.was) || !(this.lit.has(thing) || thing.mark || isUsual)) continue;
      const [x, y] = [onScreen[0][0] + radius + 4, onScreen[0][1] - 4];
      const name = thing.name.split(" / ").at(-1);
      const text = name.length > longest ? name.slice(0, longest - 1) + "…" : name;
      const overlaps = (other) => Math.abs(other.y - y) < 20 && x < other.end + 10 && other.x < x + 7 * text.length + 10;
      if (x < 0 || y < 0 || x > camera.width || y > camera.height || taken.some(overlaps)) continue;
      const width = pen.measureText(text).width;
      taken.push({ x, y, end: x + width });
      pen.strokeText(text, Math.min(x, camera.width - width - 4), y);
      pen.fillText(text, Math.min(x, camera.width - width - 4), y);
    }
  }

  #rule() {
    const { pen, camera } = this;
    const length = 10 ** Math.floor(Math.log10(160 / camera.scale));
    const [x, y] = [16, camera.height - 16];
    this.#trace([[x, y - 4], [x, y], [x + length * camera.scale, y], [x + length * camera.scale, y - 4]]);
    this.#stroke(this.colour("faint"), 1);
    pen.fillStyle = this.colour("faint");
    pen.fillText(length >= 1000 ? `${length / 1000} m` : `${Number(length.toPrecision(1))} mm`, x, y - 9);
  }
}
