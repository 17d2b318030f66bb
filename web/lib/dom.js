// Builds elements. Strings always become text nodes, so markup in a name stays text.

/** @param {Element} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.filter((child) => child instanceof Node || typeof child === 'string'));
}

/**
 * `class`, `role` and names with a hyphen are attributes; the rest are properties.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Record<string, unknown>} properties @param {Child[]} children
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  fill(element, ...children);
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    if (/^class$|^role$|-/.test(name)) element.setAttribute(name, String(value));
    else Reflect.set(element, name, value);
  }
  return element;
}

/** @param {string} classes @param {Child[]} children */
export const div = (classes, ...children) => h('div', { class: classes }, ...children);

/** @param {string} classes @param {Child[]} children */
export const span = (classes, ...children) => h('span', { class: classes }, ...children);

/** @param {string} tag @param {Record<string, string | number>} attributes @param {Node[]} children */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * Leaves unchanged text alone, so that a screen reader does not repeat it.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * As `fill`, but it changes only what differs, so that text stays selected. Not for elements with listeners.
 * @param {Element} element @param {Child[]} children
 */
export function update(element, ...children) {
  const fresh = [...div('', ...children).childNodes];
  while (element.childNodes.length > fresh.length) element.lastChild?.remove();
  fresh.forEach((node, i) => {
    const old = element.childNodes[i];
    if (!old) element.append(node);
    else if (old instanceof Element && old.cloneNode().isEqualNode(node.cloneNode()))
      update(old, ...node.childNodes);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  });
}

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @param {AbortSignal} signal @param {number} milliseconds @param {() => void} action */
export function every(signal, milliseconds, action) {
  if (signal.aborted) return;
  const timer = setInterval(action, milliseconds);
  signal.addEventListener('abort', () => clearInterval(timer));
}

/**
 * Returns a function that gives a new signal, and aborts the one that it gave before.
 * @param {AbortSignal} parent aborts the last one
 */
export function oneAtATime(parent) {
  let current = new AbortController();
  parent.addEventListener('abort', () => current.abort());
  return () => {
    current.abort();
    current = new AbortController();
    return current.signal;
  };
}

/**
 * Keeps the address equal to `link()`, until the user opens another page. Browsers limit how often
 * it may change, so it is written twice a second. Returns a function that writes it at once.
 * @param {AbortSignal} signal @param {() => string} link
 */
export function keepAddress(signal, link) {
  let written = location.hash;
  const write = () => {
    if (location.hash === written && link() !== written) history.replaceState(null, '', (written = link()));
  };
  every(signal, 500, write);
  return write;
}

/**
 * Where a pointer is, in fractions of an element.
 * @param {Element} element
 * @param {MouseEvent} event
 * @returns {Point}
 */
export function pointIn(element, event) {
  const { left, top, width, height } = element.getBoundingClientRect();
  return [clamp((event.clientX - left) / width, 0, 1), clamp((event.clientY - top) / height, 0, 1)];
}

/**
 * Follows the pointer that has just gone down until it is lifted, or the browser takes it for a scroll.
 * @param {PointerEvent} down @param {(event: PointerEvent) => void} move @param {(cancelled: boolean) => void} [finish]
 */
export function drag(down, move, finish) {
  const dragging = new AbortController();
  for (const type of /** @type {const} */ (['pointermove', 'pointerup', 'pointercancel'])) {
    window.addEventListener(
      type,
      (event) => {
        if (event.pointerId !== down.pointerId) return;
        if (type === 'pointermove') return move(event);
        dragging.abort();
        finish?.(type === 'pointercancel');
      },
      { signal: dragging.signal },
    );
  }
}

/**
 * Reports two-finger gestures, and returns a test of whether one is under way.
 * @param {HTMLElement} element @param {(factor: number, middle: Point, moved: Point) => void} pinch
 */
export function onPinch(element, pinch) {
  /** @type {Map<number, PointerEvent>} */
  const fingers = new Map();
  const measure = () => {
    const [a, b] = fingers.values();
    return { apart: Math.hypot(a.x - b.x, a.y - b.y) || 1, x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
  };
  element.addEventListener('pointerdown', (down) => {
    fingers.set(down.pointerId, down);
    drag(
      down,
      (event) => {
        const before = fingers.size === 2 && measure();
        fingers.set(event.pointerId, event);
        if (!before) return;
        const { apart, x, y } = measure();
        pinch(apart / before.apart, [x, y], [x - before.x, y - before.y]);
      },
      () => fingers.delete(down.pointerId),
    );
  });
  return () => fingers.size > 1;
}

/**
 * Keys for a whole page. They do nothing while a field or a dialog has the focus.
 * @param {AbortSignal} signal
 * @param {Record<string, (event: KeyboardEvent) => void>} actions
 */
export function onKeys(signal, actions) {
  document.addEventListener(
    'keydown',
    (event) => {
      const takers = `input, select, dialog${event.key === ' ' ? ', button, summary' : ''}`;
      const taken = event.target instanceof Element && event.target.closest(takers);
      if (
        taken ||
        event.defaultPrevented ||
        event.ctrlKey ||
        event.metaKey ||
        event.altKey ||
        !actions[event.key]
      )
        return;
      event.preventDefault();
      actions[event.key](event);
    },
    { signal },
  );
}
