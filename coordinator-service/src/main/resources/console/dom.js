// Builds elements and updates them in place. A string always becomes a text node, never markup.

const EVENTS = ['onclick', 'onsubmit', 'oninput', 'onchange'];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (EVENTS.includes(name)) element[name] = value;
    else if (name === 'style') Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...children.flat(Infinity).filter(child => child || child === 0));
  return element;
}

/** h('p.note.wide', {title: '…'}, 'text', child, [more]). The attributes may be left out. */
export function h(tag, ...rest) {
  const [name, ...classes] = tag.split('.');
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  const element = fill(document.createElement(name), attributes, rest);
  if (classes.length) element.classList.add(...classes);
  return element;
}

export function svg(name, attributes, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', name), attributes, children);
}

/** Makes the parent's children equal to these, and keeps focus, selection and scrolling where it can. */
export function show(parent, ...children) {
  patchChildren(parent, h('div', children));
}

function patchChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
  wanted.forEach((node, i) => (i < old.childNodes.length ? patch(old.childNodes[i], node) : old.append(node)));
}

function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const {name, value} of fresh.attributes) {
    if (name === 'style') old.style.cssText = value;
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const event of EVENTS) old[event] = fresh[event];
  patchChildren(old, fresh);
}
