// The parts that pages are made of.
import { div, fill, h, span } from './dom.js';
import { icon } from './icons.js';
import { refusal, sentence } from './words.js';

/** @typedef {import('./icons.js').IconName} IconName */

export const toasts = h('div', { class: 'toasts', role: 'status' });

/** @param {HTMLElement} note @param {number} milliseconds */
function showToast(note, milliseconds) {
  toasts.querySelector('.toast:not(.download, .lasting)')?.remove();
  toasts.append(note);
  setTimeout(() => note.remove(), milliseconds);
}

/** @param {string} text */
export const toast = (text, failed = false) =>
  showToast(div(failed ? 'toast failed' : 'toast', text), failed || text.length > 40 ? 9000 : 3000);

/** @param {string} text @param {() => unknown} undo @param {boolean} lasting later toasts do not replace it */
export function toastWithUndo(text, undo, lasting = false) {
  const press = () => {
    note.remove();
    return undo();
  };
  const note = div(lasting ? 'toast lasting' : 'toast', text, button('Undo', press, { kind: 'undo' }));
  showToast(note, lasting ? 15000 : 8000);
}

/**
 * Runs something that the user asked for, and tells them if it fails.
 * @param {() => unknown} action
 */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    toast(sentence(error), true);
  }
}

/** @param {string} text @param {() => unknown} action @param {{icon?: IconName, kind?: string}} look */
export const button = (text, action, look = {}) =>
  h(
    'button',
    { type: 'button', class: look.kind, onclick: () => attempt(action) },
    look.icon && icon(look.icon),
    text,
  );

/** @param {IconName} name @param {string} label @param {() => unknown} action */
export function iconButton(name, label, action) {
  const element = button('', action, { kind: 'bare' });
  relabel(element, name, label);
  return element;
}

/** @param {HTMLElement} element @param {IconName} name @param {string} label */
export function relabel(element, name, label) {
  if (element.title === label) return;
  element.title = label;
  element.setAttribute('aria-label', label);
  fill(element, icon(name));
}

/** @param {string} text @param {boolean} pressed @param {(pressed: boolean) => unknown} change */
export function chip(text, pressed, change) {
  const element = button(
    text,
    () => {
      const on = element.getAttribute('aria-pressed') !== 'true';
      element.setAttribute('aria-pressed', String(on));
      return change(on);
    },
    { kind: 'chip' },
  );
  element.setAttribute('aria-pressed', String(pressed));
  return element;
}

/**
 * @param {Record<string, string> | string[][]} choices labels by value
 * @param {string} value
 * @param {Record<string, unknown>} properties
 */
export function select(choices, value, properties = {}) {
  const pairs = Array.isArray(choices) ? choices : Object.entries(choices);
  return h(
    'select',
    { ...properties, value },
    ...pairs.map(([key, label]) => h('option', { value: key }, label)),
  );
}

/** @param {string} label @param {Child} control @param {Child} [help] */
export const field = (label, control, help) =>
  h('label', { class: 'field' }, span('name', label), control, help && h('small', {}, help));

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) => h('section', { class: 'card' }, h('h2', {}, title), ...children);

/** @param {string} title @param {Child[]} children */
export const header = (title, ...children) => h('header', {}, h('h1', {}, title), ...children);

/** @param {Child[]} children */
export const hint = (...children) => h('p', { class: 'hint' }, ...children);

/** @param {IconName} name @param {string} title @param {string} advice */
export const empty = (name, title, advice) => div('empty', icon(name), h('strong', {}, title), hint(advice));

/** @param {boolean} good @param {string} text */
export const pill = (good, text) => span(good ? 'pill good' : 'pill fault', text);

/** @param {string[]} headings @param {Child[][]} rows */
export const table = (headings, rows) =>
  h(
    'table',
    {},
    h('thead', {}, h('tr', {}, ...headings.map((text) => h('th', {}, text)))),
    h(
      'tbody',
      {},
      ...rows.map((row) =>
        h('tr', {}, ...row.map((cell, i) => h('td', { 'data-label': headings[i] }, cell))),
      ),
    ),
  );

/**
 * A form that shows why it was refused.
 * @param {string} verb
 * @param {Child[]} fields
 * @param {() => unknown} submit
 * @param {Child} [beside]
 */
export function form(verb, fields, submit, beside) {
  const problem = h('p', { class: 'problem', role: 'alert' });
  const go = h('button', { class: 'primary' }, verb);
  const element = h('form', {}, ...fields, problem, div('row end', beside, go));
  element.onsubmit = async (event) => {
    event.preventDefault();
    go.disabled = true;
    problem.textContent = '';
    try {
      await submit();
    } catch (error) {
      problem.textContent = refusal(
        error,
        (member) => element.querySelector(`[name=${member}]`)?.closest('.field')?.firstChild?.textContent,
      );
    }
    go.disabled = false;
  };
  return element;
}

/** @param {string} title @param {Child[]} children */
export function dialog(title, ...children) {
  const element = h('dialog', { 'aria-label': title }, h('h2', {}, title), ...children);
  element.append(iconButton('close', 'Close', () => element.close()));
  element.onclose = () => element.remove();
  document.body.append(element);
  element.showModal();
  return element;
}

/** @param {string} title @param {string} verb @param {Child[]} fields @param {() => unknown} submit */
export function ask(title, verb, fields, submit) {
  const element = dialog(
    title,
    form(
      verb,
      fields,
      async () => {
        await submit();
        element.close();
      },
      button('Cancel', () => element.close()),
    ),
  );
}

/**
 * Text with a Copy button. Over plain HTTP there is no clipboard API.
 * @param {string} label
 * @param {string} text
 */
export function copyable(label, text) {
  const input = h('input', {
    readOnly: true,
    value: text,
    'aria-label': label,
    onfocus: () => input.select(),
  });
  const copy = button('Copy', async () => {
    input.select();
    if (!document.execCommand('copy')) await navigator.clipboard.writeText(text);
    copy.textContent = 'Copied';
  });
  return div('copyable', input, copy);
}
