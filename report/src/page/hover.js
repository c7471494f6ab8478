// Shows a chart's values at the pointer, or where the arrow keys have moved to. Names only ever go
// into the page as text nodes.

/** @type {(tag: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @type {(value: number) => string} */
function shown(value) {
  if (!Number.isFinite(value)) return "–";
  return value.toLocaleString("en", Number.isInteger(value) ? {} : { maximumSignificantDigits: 3 });
}

/**
 * A place on a chart that has values: a mark with its own title, or a position `x` along the traces.
 * @typedef {{ lines: () => (Node | string)[], mark?: Element, x?: number, cursor?: string }} Stop
 */

const tip = /** @type {HTMLElement} */ (document.getElementById("tip"));

/** The chart that is being read, with its stops and the index of the one that shows. */
let reading = { svg: /** @type {SVGSVGElement | null} */ (null), stops: /** @type {Stop[]} */ ([]), index: -1 };

/** @type {(svg: SVGSVGElement) => Stop[]} */
function traceStops(svg) {
  if (!svg.dataset.hover) return [];
  /** @type {[boolean, number, number, number, number, number, number, [string, string, number[], number[], number[]?, number[]?][]]} */
  const [dates, left, right, top, floor, low, high, lists] = JSON.parse(svg.dataset.hover);
  const traces = lists.map(([name, colour, steps, median, lower, upper]) => {
    let at = 0;
    return steps.map((step, i) => ({ at: (at += step), name, colour, median: median[i], lower: lower?.[i], upper: upper?.[i] }));
  });
  /** @type {(at: number) => HTMLElement[]} */
  const linesAt = (at) => {
    const lines = [];
    let heading = Infinity;
    // Traces need not share their days, so each gives its nearest point within a pixel or two.
    const nearest = traces.map((points) => least(points, (point) => Math.abs(point.at - at)));
    for (const point of nearest.filter((one) => Math.abs(one.at - at) < (high - low) / 150)) {
      if (point.at !== heading) lines.push(element("b", dates ? new Date(point.at * 864e5).toISOString().slice(0, 10) : shown(point.at)));
      heading = point.at;
      const swatch = element("i");
      swatch.style.background = point.colour;
      const range = point.lower === undefined ? "" : ` (${shown(point.lower)}–${shown(point.upper ?? point.lower)})`;
      lines.push(element("span", swatch, `${point.name}: ${shown(point.median)}${range}`));
    }
    return lines;
  };
  const places = [...new Set(traces.flat().map((point) => point.at))].sort((a, b) => a - b);
  return places.map((at) => {
    const x = left + ((at - low) / (high - low)) * (right - left);
    return { x, cursor: `M${x} ${top}V${floor}`, lines: () => linesAt(at) };
  });
}

/** @type {<T>(items: T[], size: (item: T) => number) => T} */
const least = (items, size) => items.reduce((best, item) => (size(item) < size(best) ? item : best));

/** @type {(event: Event) => SVGSVGElement | null} */
function chartOf(event) {
  const svg = /** @type {SVGSVGElement | null} */ (/** @type {Element} */ (event.target).closest?.("svg[data-hover]") ?? null);
  if (svg === reading.svg) return svg;
  show(-1);
  const marks = [...(svg?.querySelectorAll("title") ?? [])].map((title) => ({
    mark: title.parentElement ?? title,
    lines: () => [title.textContent ?? ""],
  }));
  reading = { svg, stops: svg ? [...traceStops(svg), ...marks] : [], index: -1 };
  return svg;
}

/** Shows the values of one stop of the chart that is being read, or with -1 of none. */
function show(/** @type {number} */ index) {
  const { svg, stops } = reading;
  if (index === reading.index) return;
  reading.index = index;
  svg?.querySelector(".cursor")?.remove();
  tip.hidden = index < 0;
  if (!svg || index < 0) return;
  const { mark, cursor, lines } = stops[index];
  const line = document.createElementNS(svg.namespaceURI, "path");
  line.setAttribute("class", "cursor");
  line.setAttribute("d", cursor ?? "");
  svg.append(line);
  tip.replaceChildren(...lines().map((text) => element("div", text)));
  // The values stand above their place, where no finger hides them, unless that is off the screen.
  const box = (mark ?? line).getBoundingClientRect();
  tip.style.left = "0";
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const above = box.top - tip.offsetHeight - 4;
  tip.style.left = `${scrollX + Math.max(4, Math.min(box.left + (box.width - tip.offsetWidth) / 2, room))}px`;
  tip.style.top = `${scrollY + (above < 0 ? box.bottom + 4 : above)}px`;
}

/** @type {(event: PointerEvent) => void} */
function point(event) {
  const svg = chartOf(event);
  if (!svg) return;
  const box = svg.getBoundingClientRect();
  const scale = box.width / svg.viewBox.baseVal.width;
  /** @type {(stop: Stop) => number} */
  const distance = ({ mark, x = 0 }) => {
    if (!mark) return Math.abs(box.left + x * scale - event.clientX);
    if (mark.contains(/** @type {Node} */ (event.target))) return -1;
    const { left, right, top, bottom } = mark.getBoundingClientRect();
    return Math.hypot(Math.max(left - event.clientX, 0, event.clientX - right), Math.max(top - event.clientY, 0, event.clientY - bottom));
  };
  const distances = reading.stops.map(distance);
  const nearest = Math.min(...distances);
  show(nearest < 40 ? distances.indexOf(nearest) : -1);
}

/** @type {(event: KeyboardEvent) => void} */
function step(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || !chartOf(event)) return;
  const [index, last] = [reading.index, reading.stops.length - 1];
  /** @type {Record<string, number>} */
  const moves = { ArrowLeft: index < 0 ? last : Math.max(index - 1, 0), ArrowRight: index + 1, Home: 0, End: last, Escape: -1 };
  if (!(event.key in moves)) return;
  event.preventDefault();
  show(Math.min(moves[event.key], last));
}

addEventListener("pointermove", point);
addEventListener("pointerdown", point);
addEventListener("keydown", step);
// A chart that the keyboard reaches shows its newest values at once.
addEventListener("focusin", (event) => chartOf(event)?.matches(":focus-visible") && show(reading.stops.length - 1));
addEventListener("resize", () => show(-1));
