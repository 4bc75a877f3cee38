/* The form's fields, and the mistakes beside them.
 *
 * A field writes what was typed into the scenario's tables, and the server alone judges it.
 * `data-path` names the keys that a field or a section stands for, as in "source.0.height".
 */
(() => {
  const { element, serve } = pyplume;
  const PAUSE = 400; // ms without a key, after which typing counts
  let count = 0;

  const isNumber = (text) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text);
  const tidy = (value) =>
    typeof value === "number" ? Number(value.toPrecision(10)) : (value ?? "");

  /** Nothing, a number, or text for the server to read. A bare number is in `unit`. */
  function quantity(typed, unit) {
    const text = typed.normalize("NFKC");
    if (!isNumber(text)) return text || undefined;
    return unit ? `${text} ${unit}` : Number(text);
  }

  function input(value, set, attributes = {}) {
    const node = element("input", { autocomplete: "off", ...attributes, value: tidy(value) });
    let timer;
    const commit = () => {
      clearTimeout(timer);
      if (node.value === node.defaultValue) return;
      node.defaultValue = node.value;
      set(node.value.trim());
      serve.changed();
    };
    node.addEventListener("change", commit);
    node.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(commit, node.type === "range" ? 0 : PAUSE);
    });
    return node;
  }

  function show(node, value) {
    node.value = node.defaultValue = tidy(value);
  }

  /** `options` are pairs of a value and its text. */
  function select(options, value, set, attributes = {}) {
    const onchange = ({ target }) => {
      set(target.value);
      serve.changed();
    };
    const rows = options.map(([key, text]) =>
      element("option", { value: key, selected: key === value }, text ?? key),
    );
    return element("select", { ...attributes, onchange }, ...rows);
  }

  /** The label belongs to the first control. `path` may be several, with spaces between. */
  function field(label, path, ...controls) {
    controls[0].id ||= `field-${count++}`;
    return element(
      "div",
      { class: "field", "data-path": path },
      element("label", { for: controls[0].id }, label),
      element("div", {}, ...controls),
    );
  }

  /** A field for one number of a table. */
  function setting(label, table, path, attributes) {
    const key = path.split(".").at(-1);
    const set = (text) => {
      table[key] = quantity(text);
    };
    return field(label, path, input(table[key], set, attributes));
  }

  function wide(node) {
    node.classList.add("wide");
    return node;
  }

  const note = (text) => element("p", { class: "wide muted" }, text);

  /** Draws a part of the form anew, and leaves the keyboard where it was. */
  function refill(node, children) {
    const controls = () => [...node.querySelectorAll("input, select, button, summary")];
    const focused = controls().indexOf(document.activeElement);
    node.replaceChildren(...children);
    controls()[focused]?.focus();
  }

  function nearest(path) {
    for (let length = path.length; length > 0; length--) {
      const key = CSS.escape(path.slice(0, length).join("."));
      const node = document.querySelector(`[data-path~="${key}"]`);
      if (node) return node;
    }
    return null;
  }

  function clearMistakes() {
    for (const node of document.querySelectorAll("aside .mistake, #problems p")) node.remove();
    for (const node of document.querySelectorAll("[aria-invalid]")) {
      node.removeAttribute("aria-invalid");
      node.removeAttribute("aria-describedby");
    }
  }

  /** Puts each problem by the nearest thing to its path, or else over the map. */
  function showMistakes(problems, fallback = []) {
    clearMistakes();
    for (const { path, text } of problems) {
      const where = path.length ? path : fallback;
      nearest(where.slice(0, 2))?.reveal?.();
      const [node, id] = [nearest(where), `mistake-${count++}`];
      const message = element("p", { id, class: "mistake wide", role: "alert" }, text);
      if (node?.matches(".field")) {
        const control = node.querySelector("input, select");
        control.setAttribute("aria-invalid", true);
        control.setAttribute("aria-describedby", id);
        // Under the whole row, so that no field moves sideways.
        const next = node.nextElementSibling;
        (next?.offsetTop === node.offsetTop ? next : node).after(message);
      } else (node ?? document.getElementById("problems")).append(message);
    }
    document.querySelector("aside .mistake")?.scrollIntoView({ block: "nearest" });
  }

  const form = {
    isNumber,
    tidy,
    quantity,
    input,
    show,
    select,
    field,
    setting,
    wide,
    note,
    refill,
  };
  Object.assign(serve, { form, showMistakes });
})();
