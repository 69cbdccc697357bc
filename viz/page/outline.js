// The trees as lists: folding, and printing. The scripts of a report share one scope.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = id => document.getElementById(id);

function make(tag, attributes = {}, ...children) {
  const isSVG = ["svg", "g", "rect", "path", "circle", "text"].includes(tag);
  const e = isSVG ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) e.setAttribute(name, value);
  e.append(...children);
  return e;
}

function button(text, click) {
  const e = make("button", {type: "button"}, text);
  e.addEventListener("click", click);
  return e;
}

for (const outline of all(".outline")) {
  const setAll = open => () => { for (const details of all("details", outline)) details.open = open; };
  if (outline.querySelector("details")) {
    outline.before(make("div", {class: "folding"}, button("Unfold all", setAll(true)), button("Fold all", setAll(false))));
  }
}

// Paper cannot be unfolded. But a large tree would fill a book, so that is printed as far as it is unfolded.
const MOST_PRINTED = 150; // tests
const isLarge = outline => all("details", outline).length > MOST_PRINTED;
let foldedOnScreen = [];
for (const outline of all(".outline").filter(isLarge)) {
  outline.before(make("p", {class: "note on-paper"}, "The tree is large, so the folded parts (▸) are not printed."));
}
addEventListener("beforeprint", () => {
  foldedOnScreen = all(".outline").filter(outline => !isLarge(outline)).flatMap(outline => all("details:not([open])", outline));
  for (const details of foldedOnScreen) details.open = true;
});
addEventListener("afterprint", () => { for (const details of foldedOnScreen) details.open = false; });

// A drawing that is wider than the page says so, and opens on its root.
for (const frame of all(".drawing")) {
  const hint = make("p", {class: "scrolls"}, "← The drawing is wider than the screen. Scroll it sideways. →");
  const root = frame.querySelector(".box").getBoundingClientRect();
  frame.scrollLeft = root.x + root.width / 2 - frame.getBoundingClientRect().x - frame.clientWidth / 2;
  frame.before(hint);
  const showHint = () => hint.hidden = frame.scrollWidth <= frame.clientWidth + 1;
  showHint();
  addEventListener("resize", showHint);
}
