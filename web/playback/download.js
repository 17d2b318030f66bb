// Saves a file from the recorder, showing how far it has got.
import { request } from '../lib/api.js';
import { div, h, span } from '../lib/dom.js';
import { iconButton, toast, toasts } from '../lib/widgets.js';
import { sizeText } from '../lib/words.js';

/** A larger file goes to the browser's own downloads, which do not hold it in memory. */
const LARGEST_HELD = 300e6;

/** @param {string} href @param {string} name */
const save = (href, name) => h('a', { href, download: name }).click();

/**
 * The download continues when the user opens another page. Returns false if the user cancelled it.
 * @param {string} url
 * @param {string} what
 */
export async function download(url, what) {
  const cancel = new AbortController();
  const bar = h('progress', { 'aria-label': what });
  const amount = span('', `Preparing ${what}…`);
  const note = div(
    'toast download',
    amount,
    bar,
    iconButton('close', 'Cancel', () => cancel.abort()),
  );
  toasts.prepend(note);
  try {
    const response = await request(url, { signal: cancel.signal });
    const size = (bar.max = Number(response.headers.get('Content-Length')));
    const name = /filename="(.*?)"/.exec(response.headers.get('Content-Disposition') ?? '')?.[1] ?? what;
    if (!size || size > LARGEST_HELD) {
      cancel.abort();
      save(url, name);
      toast(`Your browser is downloading ${name}`);
      return true;
    }
    const counted = response.body?.pipeThrough(
      new TransformStream({
        transform(chunk, output) {
          bar.value += chunk.length;
          amount.textContent = `${sizeText(bar.value)} of ${sizeText(size)}`;
          output.enqueue(chunk);
        },
      }),
    );
    const blob = await new Response(counted, { headers: response.headers }).blob().catch(() => {
      throw new Error('The download was cut off. Try again');
    });
    const file = URL.createObjectURL(blob);
    save(file, name);
    setTimeout(() => URL.revokeObjectURL(file), 60000);
    toast(`Saved ${name}`);
    return true;
  } catch (error) {
    if (!cancel.signal.aborted) throw error;
    return false;
  } finally {
    note.remove();
  }
}
