// What the live figures share: controls, panels to draw in, and handles to drag.

const FONT = 14;  // px. The stage is drawn at this size and scaled with the text, as on a slide.
const KEY_STEP = 0.01;  // of an axis, for one press of an arrow key
const calm = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
const clamp = (x, low, high) => Math.min(high, Math.max(low, x));
const spaced = (low, high, n) => Array.from({ length: n }, (_, i) => low + (high - low) * i / (n - 1));
const mean = values => values.reduce((sum, x) => sum + x, 0) / values.length;
const wrap = angle => angle - 2 * Math.PI * Math.ceil((angle - Math.PI) / (2 * Math.PI));
const shown = (x, decimals = 0) => x.toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace("-", "−");

// `compute(state)` gives the numbers, and `draw(stage, numbers)` draws them and returns the line to read.
class Stage {
  constructor(box, height, state, compute, draw) {
    Object.assign(this, { state, compute, draw, handles: {}, refreshers: [], numbers: compute(state) });
    box.stage = this;
    this.area = add(box, "div", { className: "stage", innerHTML: '<svg aria-hidden="true"></svg>' });
    this.area.style.setProperty("--height", `${height}em`);
    this.readout = add(box, "p", { className: "readout", role: "status" });
    this.controls = add(box, "div", { className: "knobs" });
    // The site, the slides and JupyterLab all have uses of their own for these keys and for swipes.
    box.addEventListener("keydown", event => event.key === "Tab" || event.stopPropagation());
    Object.assign(box.dataset, { preventSwipe: "", lmSuppressShortcuts: "true" });
    const watcher = new ResizeObserver(() => this.paint());
    watcher.observe(this.area);
    this.stop = () => { watcher.disconnect(); cancelAnimationFrame(this.frame); };
  }

  set(changes) {
    this.numbers = this.compute(Object.assign(this.state, changes));
    this.paint();
  }

  // Move the numbers of the state smoothly to new values.
  glide(goal, ms = 600) {
    const from = { ...this.state }, began = performance.now();
    const step = () => {
      const t = calm() ? 1 : Math.min(1, (performance.now() - began) / ms), share = t * t * (3 - 2 * t);
      this.set(Object.fromEntries(Object.keys(goal).map(key => [key, (1 - share) * from[key] + share * goal[key]])));
      if (t < 1) this.frame = requestAnimationFrame(step);
    };
    cancelAnimationFrame(this.frame);
    step();
  }

  paint() {
    if (!this.area.clientWidth) return;
    const scale = parseFloat(getComputedStyle(this.area).fontSize) / FONT, svg = this.area.firstChild;
    this.width = this.area.clientWidth / scale;
    this.height = this.area.clientHeight / scale;
    this.marks = [];
    const words = this.draw(this, this.numbers);
    svg.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    svg.innerHTML = this.marks.join("");
    if (words !== this.words) this.readout.innerHTML = this.words = words;
    this.refreshers.forEach(refresh => refresh());
  }

  // The label and the key may be functions, for a slider whose job changes.
  slider(label, key, low, high, format, { log = false, step = "any" } = {}) {
    const now = thing => typeof thing === "function" ? thing() : thing;
    const [along, back] = log ? [Math.log10, x => 10 ** x] : [Number, Number];
    const row = add(this.controls, "label"), name = add(row, "span"), output = add(row, "output", { ariaHidden: "true" });
    const input = add(row, "input", { type: "range", min: along(low), max: along(high), step });
    input.oninput = () => this.set({ [now(key)]: back(input.value) });
    this.refreshers.push(() => {
      const value = this.state[now(key)];
      input.value = along(value);
      name.textContent = input.ariaLabel = now(label);
      output.textContent = input.ariaValueText = format(value);
    });
  }

  button(label, action) {
    const button = add(this.controls, "button", { type: "button", onclick: action });
    this.refreshers.push(() => {
      const words = typeof label === "function" ? label() : label;
      if (button.textContent !== words) button.textContent = words;  // a new text node would swallow a click
    });
  }

  // `move(x, y)` is told where the reader has put the handle, in the panel's units.
  handle(panel, label, x, y, role, move) {
    const handle = this.handles[label] ??= this.newHandle(label);
    Object.assign(handle, { panel, x, y, move, ariaValueNow: x.toFixed(2) });
    handle.style.cssText = `--colour: var(--${role}); left: ${100 * panel.X(x) / this.width}%; top: ${100 * panel.Y(y) / this.height}%`;
  }

  newHandle(label) {
    const handle = add(this.area, "div", { className: "handle", tabIndex: 0, role: "slider", ariaLabel: label });
    const put = (x, y) => handle.move(clamp(x, ...handle.panel.x), clamp(y, ...handle.panel.y));
    handle.onpointerdown = down => {
      const { x, y, panel } = handle, zoom = this.width / this.area.getBoundingClientRect().width;
      handle.setPointerCapture(down.pointerId);
      handle.onpointermove = event => put(
        x + (event.clientX - down.clientX) * zoom / (panel.X(1) - panel.X(0)),
        y + (event.clientY - down.clientY) * zoom / (panel.Y(1) - panel.Y(0)));
      put(x, y);
    };
    handle.onlostpointercapture = () => handle.onpointermove = null;
    handle.onfocus = () => put(handle.x, handle.y);
    handle.onkeydown = event => {
      const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
      if (!way) return;
      event.preventDefault();
      const { x, y } = handle.panel, step = KEY_STEP * (event.shiftKey ? 0.2 : 1);
      put(handle.x + way[0] * step * (x[1] - x[0]), handle.y + way[1] * step * (y[1] - y[0]));
    };
    return handle;
  }
}

// Axes that take the stage from `top` to `bottom`, which are shares of its height.
class Panel {
  constructor(stage, top, bottom, { x, y, xticks = [], yticks = [], xlabel, ylabel, title }) {
    Object.assign(this, { stage, x, y });
    const left = ylabel ? 50 : 8, right = stage.width - 12;
    const high = top * stage.height + (title ? 22 : 6), low = bottom * stage.height - (xlabel ? 36 : 4);
    this.X = value => left + (right - left) * (value - x[0]) / (x[1] - x[0]);
    this.Y = value => low + (high - low) * (value - y[0]) / (y[1] - y[0]);
    this.clip = `<svg x="${left}" y="${high}" width="${right - left}" height="${low - high}" viewBox="${left} ${high} ${right - left} ${low - high}">`;
    const write = (words, x, y, more) => stage.marks.push(`<text x="${x}" y="${y}" ${more}>${words}</text>`);
    const name = tick => String(tick).replace("-", "−");
    for (const tick of xticks) {
      this.line([tick, tick], y, "rule", 1);
      if (xlabel) write(name(tick), this.X(tick), low + 15, 'text-anchor="middle"');
    }
    for (const tick of yticks) {
      this.line(x, [tick, tick], "rule", 1);
      write(name(tick), left - 6, this.Y(tick) + 4, 'text-anchor="end"');
    }
    if (xlabel) write(xlabel, (left + right) / 2, low + 31, 'text-anchor="middle"');
    if (ylabel) write(ylabel, -(high + low) / 2, 12, 'text-anchor="middle" transform="rotate(-90)"');
    if (title) write(title, left, high - 7, 'class="name"');
  }

  path(xs, ys, style) {
    const points = xs.map((x, i) => `${this.X(x).toFixed(1)} ${this.Y(ys[i]).toFixed(1)}`);
    this.stage.marks.push(`${this.clip}<path d="M${points.join("L")}" style="${style}"/></svg>`);
  }

  line(xs, ys, role, width = 2, dashes = "none") {
    this.path(xs, ys, `fill: none; stroke: var(--${role}); stroke-width: ${width}; stroke-dasharray: ${dashes}`);
  }

  fill(xs, ys, role, opacity = 0.2) { this.path(xs, ys, `fill: var(--${role}); opacity: ${opacity}`); }

  under(xs, ys, role, opacity) { this.fill([xs[0], ...xs, xs.at(-1)], [0, ...ys, 0], role, opacity); }

  dot(x, y, role, size = 9) { this.line([x, x], [y, y], role, size); }

  // `right` and `up` shift the words, in pixels.
  text(x, y, words, anchor = "middle", right = 0, up = 0) {
    this.stage.marks.push(`<text class="name" x="${this.X(x) + right}" y="${this.Y(y) - up + 4}" text-anchor="${anchor}">${words}</text>`);
  }

  handle(...words) { this.stage.handle(this, ...words); }
}

const key = (role, words) => `<tspan style="fill: var(--${role})">━</tspan> ${words}`;
