/* What every page needs: elements, numbers, and the switch between English and Chinese.
 *
 * The scripts are plain ones, since a page opened from disk cannot import. They share `pyplume`.
 *
 * A text is a string, the same in both languages, or a pair: ["Map", "地图"]. It is never markup.
 *   element(tag, attributes, ...children)  children are nodes or texts; "onclick" and the like listen
 *   write(node, text, attribute?)          sets a node's text, or an attribute, in both languages
 *   say(text)                              the string in the present language
 *   both(() => string)                     a pair, from a function that calls `say`
 *   setLanguage("en" | "zh")               also sends "languagechange" to `document`
 *   number(value, digits), length(m), area(m2)
 * In HTML: <h2 data-zh="地图">Map</h2>, <input aria-label="Find" data-zh-aria-label="查找">,
 * and <button data-language="zh">中文</button> to switch.
 */
window.pyplume = {};

(() => {
  const ATTRIBUTES = ["aria-label", "title", "placeholder"];
  let language = "en";

  const say = (text) => (Array.isArray(text) ? text[language === "zh" ? 1 : 0] : String(text));

  function both(compose) {
    const present = language;
    const pair = ["en", "zh"].map((each) => {
      language = each;
      return compose();
    });
    language = present;
    return pair;
  }

  function write(node, text, attribute) {
    const suffix = attribute ? `-${attribute}` : "";
    ["en", "zh"].forEach((code, i) => {
      if (Array.isArray(text)) node.setAttribute(`data-${code}${suffix}`, text[i]);
      else node.removeAttribute(`data-${code}${suffix}`);
    });
    if (attribute) node.setAttribute(attribute, say(text));
    else node.textContent = say(text);
    return node;
  }

  function element(tag, attributes = {}, ...children) {
    const node = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
      else if (ATTRIBUTES.includes(name)) write(node, value, name);
      else if (name === "style") Object.assign(node.style, value);
      else if (value !== false) node.setAttribute(name, value === true ? "" : value);
    }
    if (children.length === 1 && Array.isArray(children[0])) return write(node, children[0]);
    for (const child of children) {
      if (Array.isArray(child)) node.append(element("span", {}, child));
      else if (child !== null && child !== undefined) node.append(child);
    }
    return node;
  }

  function setLanguage(code) {
    language = code;
    document.documentElement.lang = code === "zh" ? "zh-Hans" : "en";
    for (const attribute of [undefined, ...ATTRIBUTES]) {
      const suffix = attribute ? `-${attribute}` : "";
      for (const node of document.querySelectorAll(`[data-zh${suffix}]`)) {
        const written = attribute ? node.getAttribute(attribute) : node.textContent;
        const english = node.getAttribute(`data-en${suffix}`) ?? written;
        write(node, [english, node.getAttribute(`data-zh${suffix}`)], attribute);
      }
    }
    for (const button of document.querySelectorAll("[data-language]")) {
      button.setAttribute("aria-pressed", button.dataset.language === code);
    }
    document.dispatchEvent(new Event("languagechange"));
  }

  /** As on the printed maps: whole digits are kept, and an exponent is rare. */
  function number(value, digits = 3) {
    if (!Number.isFinite(value)) return "–";
    const size = Math.abs(value);
    if (value && (size < 1e-5 || size >= 1e8)) {
      return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
    }
    return String(Number(value.toPrecision(Math.max(digits, size.toFixed(0).length))));
  }

  const length = (m) => (m < 1e4 ? `${number(m)} m` : `${number(m / 1e3, 4)} km`);
  const area = (m2) => (m2 < 1e5 ? `${number(m2)} m²` : `${number(m2 / 1e6)} km²`);

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("[data-language]");
    if (button) setLanguage(button.dataset.language);
  });

  Object.assign(pyplume, { say, both, write, element, setLanguage, number, length, area });
})();
