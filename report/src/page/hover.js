// Shows the values under the pointer. Names only ever go into the page as text nodes.

/** @type {(tag: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @type {(value: number) => string} */
function shown(value) {
  return Number.isFinite(value) ? value.toLocaleString("en", { maximumSignificantDigits: 3 }) : "–";
}

/** @type {(svg: SVGSVGElement, pointer: number) => HTMLElement[]} */
function seriesAt(svg, pointer) {
  /** @type {[boolean, number, number, number, number, [string, string, number[], number[], number[]?, number[]?][]]} */
  const [dates, left, right, low, high, lists] = JSON.parse(svg.dataset.hover ?? "");
  const box = svg.getBoundingClientRect();
  const pixel = ((pointer - box.left) * svg.viewBox.baseVal.width) / box.width;
  const wanted = low + ((pixel - left) / (right - left)) * (high - low);
  const nearest = lists.map(([name, colour, steps, median, lower, upper]) => {
    let [at, best, index] = [0, Infinity, 0];
    steps.forEach((step, i) => {
      at += step;
      if (Math.abs(at - wanted) < Math.abs(best - wanted)) [best, index] = [at, i];
    });
    const range = lower && upper ? ` (${shown(lower[index])}–${shown(upper[index])})` : "";
    return { at: best, colour, text: `${name}: ${shown(median[index])}${range}` };
  });
  const lines = [];
  let heading = Infinity;
  for (const { at, colour, text } of nearest.filter((one) => Math.abs(one.at - wanted) < (high - low) / 8)) {
    if (at !== heading) {
      lines.push(element("b", dates ? new Date(at * 864e5).toISOString().slice(0, 10) : shown(at)));
    }
    heading = at;
    const swatch = element("i");
    swatch.style.background = colour;
    lines.push(element("span", swatch, text));
  }
  return lines;
}

/** @type {(event: PointerEvent) => void} */
function hover(event) {
  const tip = /** @type {HTMLElement} */ (document.getElementById("tip"));
  const target = /** @type {Element} */ (event.target);
  const svg = /** @type {SVGSVGElement | null} */ (target.closest?.("svg[data-hover]"));
  const own = svg && [target, target.parentElement].map((at) => at?.querySelector(":scope > title")).find(Boolean);
  const lines = own ? [own.textContent ?? ""] : svg?.dataset.hover ? seriesAt(svg, event.clientX) : [];
  tip.replaceChildren(...lines.map((line) => element("div", line)));
  tip.hidden = lines.length === 0;
  tip.style.left = "0";
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 18))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4))}px`;
}

addEventListener("pointermove", hover);
addEventListener("pointerdown", hover);
