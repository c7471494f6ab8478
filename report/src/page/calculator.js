// A calculator is a form over one case, and a table that follows every edit.

/**
 * @typedef {{ label: string, owner: any, key: string | number, scale: number, most: number }} Field
 * @typedef {{ groups: (one: any) => [string, Field[]][], fault?: (one: any) => string, header: string[], rows: (one: any) => [string, ...number[]][] }} Model
 */

/** @type {(field: Field) => HTMLElement} */
function input({ label, owner, key, scale, most }) {
  const box = /** @type {HTMLInputElement} */ (element("input"));
  Object.assign(box, { type: "number", step: "any", min: 0, max: most, required: true });
  box.value = String(Number((owner[key] * scale).toPrecision(4)));
  box.addEventListener("input", () => (owner[key] = box.valueAsNumber / scale));
  return element("label", label, box);
}

/** @type {(name: string, model: Model) => void} */
function calculator(name, model) {
  const box = /** @type {HTMLElement | null} */ (document.querySelector(`.calculator[data-name=${name}]`));
  if (!box) return;
  /** @type {[string, any][]} */
  const cases = JSON.parse(box.dataset.cases ?? "[]");
  const [form, result] = [/** @type {HTMLFormElement} */ (element("form")), element("output")];
  result.className = "scroll";
  /** @type {(tag: string, text: string, index: number) => HTMLElement} */
  const cell = (tag, text, index) => Object.assign(element(tag, text), { className: index ? "n" : "" });
  /** @type {(index: number) => void} */
  const choose = (index) => {
    const one = structuredClone(cases[index][1]);
    const fields = model.groups(one).map(([legend, group]) => {
      const grid = Object.assign(element("div", ...group.map(input)), { className: "fields" });
      return element("fieldset", element("legend", legend), grid);
    });
    const update = () => {
      const wrong = /** @type {HTMLInputElement | null} */ (form.querySelector("input:invalid"));
      if (wrong) return result.replaceChildren(`${wrong.parentElement?.textContent}: enter a number from 0 to ${wrong.max}.`);
      const fault = model.fault?.(one);
      if (fault) return result.replaceChildren(fault);
      const rows = model.rows(one).map(([label, ...values]) => {
        const cells = values.map((value) => Object.assign(cell("td", shown(value), 1), { title: String(value) }));
        return element("tr", cell("td", label, 0), ...cells);
      });
      result.replaceChildren(element("table", element("tr", ...model.header.map((text, i) => cell("th", text, i))), ...rows));
    };
    form.replaceChildren(...fields);
    form.oninput = update;
    update();
  };
  form.onsubmit = (event) => event.preventDefault();
  box.append(chooser("Population", cases.map(([label]) => label), choose), form, result);
}
