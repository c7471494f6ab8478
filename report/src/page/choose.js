// Shows one pane at a time, and follows links into panes and folded sections. Without scripts, and
// in print, all of them show.

/** @type {(label: string, names: string[], choose: (index: number) => void) => HTMLElement} */
function chooser(label, names, choose) {
  const list = /** @type {HTMLSelectElement} */ (element("select", ...names.map((name) => new Option(name))));
  list.addEventListener("change", () => choose(list.selectedIndex));
  choose(0);
  return element("label", `${label} `, list);
}

/** @type {(choice: Element) => Element[]} */
const panesOf = (choice) => [...choice.querySelectorAll(":scope > .pane")];

for (const choice of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".choice"))) {
  const panes = panesOf(choice);
  const names = panes.map((pane) => pane.firstElementChild?.textContent ?? "");
  const label = chooser(choice.dataset.label ?? "", names, (chosen) =>
    panes.forEach((pane, index) => pane.classList.toggle("off", index !== chosen)),
  );
  // The address names the pane that shows, so that it can be reloaded or passed on.
  label.addEventListener("change", () => history.replaceState(null, "", `#${choice.querySelector(".pane:not(.off)")?.id}`));
  const top = Object.assign(element("a", "Back to the top"), { href: "#top" });
  choice.prepend(Object.assign(element("div", label, top), { className: "chooser" }));
}

/** The link that was followed from each address, which gets the focus again on coming back. */
const leftBy = new Map();

/** @type {(hash: string) => void} */
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  target?.querySelector(":scope > details.chapter")?.setAttribute("open", "");
  const list = /** @type {HTMLSelectElement | null | undefined} */ (target?.closest(".choice")?.querySelector("select"));
  if (!target?.parentElement || !list) return;
  list.selectedIndex = panesOf(target.parentElement).indexOf(target);
  list.dispatchEvent(new Event("change"));
}

/** @type {() => void} */
function arrive() {
  reveal(location.hash);
  const link = leftBy.get(location.hash);
  leftBy.delete(location.hash);
  link?.focus({ preventScroll: true });
  const pane = document.getElementById(location.hash.slice(1));
  if (!pane?.matches(".pane")) return;
  pane.scrollIntoView();
  pane.querySelector("h3")?.focus({ preventScroll: true });
}

for (const link of /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll("a[href^='#']"))) {
  link.addEventListener("click", () => {
    leftBy.delete(link.hash);
    if (link.hash !== location.hash) leftBy.set(location.hash, link);
    reveal(link.hash);
  });
}
addEventListener("hashchange", arrive);
arrive();

addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((fold) => (fold.open = true)));
