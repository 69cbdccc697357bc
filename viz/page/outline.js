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

// Paper cannot be unfolded.
let foldedOnScreen = [];
addEventListener("beforeprint", () => {
  foldedOnScreen = all("details:not([open])");
  for (const details of foldedOnScreen) details.open = true;
});
addEventListener("afterprint", () => { for (const details of foldedOnScreen) details.open = false; });

// A drawing that is wider than the page opens on its root.
for (const frame of all(".drawing")) {
  const root = frame.querySelector(".box").getBoundingClientRect();
  frame.scrollLeft = root.x + root.width / 2 - frame.getBoundingClientRect().x - frame.clientWidth / 2;
}
