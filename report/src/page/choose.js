// Shows one pane at a time. Without scripts, and in print, all of them show.

/** @type {(label: string, names: string[], choose: (index: number) => void) => HTMLElement} */
function chooser(label, names, choose) {
  const list = /** @type {HTMLSelectElement} */ (element("select", ...names.map((name) => new Option(name))));
  list.addEventListener("change", () => choose(list.selectedIndex));
  choose(0);
  return element("label", `${label} `, list);
}

for (const choice of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".choice"))) {
  const panes = [...choice.children];
  const names = panes.map((pane) => pane.firstElementChild?.textContent ?? "");
  const label = chooser(choice.dataset.label ?? "", names, (chosen) =>
    panes.forEach((pane, index) => pane.classList.toggle("off", index !== chosen)),
  );
  label.className = "chooser";
  choice.prepend(label);
}

// A link to a folded section opens it.
/** @type {(hash: string) => void} */
const unfold = (hash) => document.getElementById(hash.slice(1))?.querySelector(":scope > details.chapter")?.setAttribute("open", "");
document.querySelectorAll("nav a").forEach((link) => link.addEventListener("click", () => unfold(link.getAttribute("href") ?? "")));
unfold(location.hash);

addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((fold) => (fold.open = true)));
