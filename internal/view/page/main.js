
const byId = (id) => document.getElementById(id);

// followPointer turns, pans and pinches. A press that hardly moves is a click.
function followPointer(drawing, choose) {
  const { canvas, camera } = drawing;
  const pressed = new Map();
  let travel = 0;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    travel = 0;
  });
  canvas.addEventListener("pointermove", (event) => {
    const from = pressed.get(event.pointerId);
    if (!from) return;
    const to = [event.offsetX, event.offsetY];
    const [x, y] = [to[0] - from[0], to[1] - from[1]];
    const other = [...pressed.values()].find((place) => place !== from);
    const spread = (place) => Math.hypot(place[0] - other[0], place[1] - other[1]) || 1;
    pressed.set(event.pointerId, to);
    travel += Math.hypot(x, y);
    if (other) camera.zoom(spread(to) / spread(from), ...other);
    else if (event.shiftKey || event.buttons > 1) camera.pan(x, y);
    else camera.turn(x, y);
    drawing.repaint();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && travel < 4 && event.button === 0) choose(drawing.thingAt(event.offsetX, event.offsetY));
  });
  canvas.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    camera.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 500)), event.offsetX, event.offsetY);
    drawing.repaint();
  });
}

function followKeys(drawing) {
  const { canvas, camera } = drawing;
  const arrows = { ArrowLeft: [-25, 0], ArrowRight: [25, 0], ArrowUp: [0, -25], ArrowDown: [0, 25] };
  const zoom = (factor) => {
    camera.zoom(factor);
    drawing.repaint();
  };
  const actions = { "+": () => zoom(1.3), "=": () => zoom(1.3), "-": () => zoom(1 / 1.3), f: () => drawing.fit() };
  canvas.addEventListener("keydown", (event) => {
    const [arrow, action] = [arrows[event.key], actions[event.key.toLowerCase()]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || action)) return;
    event.preventDefault();
    if (action) action();
    else if (event.shiftKey) camera.pan(...arrow);
    else camera.turn(...arrow);
    drawing.repaint();
  });
  byId("fit").addEventListener("click", actions.f);
  byId("closer").addEventListener("click", actions["+"]);
  byId("further").addEventListener("click", actions["-"]);
}

function startDrawing(content, figures, choose) {
  const drawing = new Drawing(byId("canvas"), figures, content.changes?.length > 0);
  const meanings = content.changes
    ? ["added", "removed", "moved", "changed"]
    : ["segment", "connector", "fixing", "piece"].filter((kind) => figures.some((figure) => figure.thing.kind === kind));
  byId("legend").append(...meanings.map((meaning) => element("span", meaning, meaning)));
  if (drawing.isAssembly) byId("legend").append(element("div", "faint", "Each box marks the origin of a piece, not its shape."));
  new ResizeObserver(() => drawing.measure()).observe(drawing.canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => drawing.repaint());
  followPointer(drawing, choose);
  followKeys(drawing);
  return drawing;
}

function start(content) {
  const panel = new Panel(content, choose);
  const figures = panel.things.flatMap(figuresOf);
  const drawing = figures.length > 0 ? startDrawing(content, figures, choose) : null;
  byId("stage").hidden = !drawing;

  function choose(thing) {
    const lit = new Set(thing ? [thing, ...(thing.lights ?? []).map((i) => panel.things[i])] : []);
    const isDrawn = [...lit].some((other) => other.shape);
    panel.show(thing, isDrawn ? () => drawing.fit(lit) : null);
    if (!drawing) return;
    drawing.lit = isDrawn ? lit : new Set();
    drawing.repaint();
  }

  const search = byId("search");
  search.addEventListener("input", () => panel.search(search.value));
  search.addEventListener("keydown", (event) => event.key === "Enter" && byId("results").querySelector("button")?.click());
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") choose(null);
    if (event.key !== "/" || event.target === search) return;
    event.preventDefault();
    search.select();
    search.focus();
  });
}

start(JSON.parse(byId("content").textContent));
