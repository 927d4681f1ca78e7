// Building blocks of the page. Users' text goes in as text nodes only, never as markup.

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

function styled(node, style) {
  Object.assign(node.style, style);
  return node;
}

function button(className, content, onclick) {
  return Object.assign(element("button", className, content), { type: "button", onclick });
}

// A button that shows a symbol, and has a name for those who point at it or listen.
function namedButton(className, symbol, name, onclick) {
  return Object.assign(button(className, symbol, onclick), { title: name, ariaLabel: name });
}

function openStreetMapCredit() {
  const link = element("a", "", "© OpenStreetMap contributors");
  return Object.assign(link, { href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noopener" });
}
