// Each webhook's recent deliveries, and a way to test it.
import { get, send } from '../lib/api.js';
import { div, every, fill, h } from '../lib/dom.js';
import { SECOND, momentText } from '../lib/time.js';
import { button, card, empty, hint, pill, table } from '../lib/widgets.js';
import { spoken } from '../lib/words.js';

const SHOWN = 20;
const STATES = { delivered: 'Delivered', pending: 'Waiting', dropped: 'Given up' };

/** @param {Delivery} delivery */
const deliveryRow = ({ created, type, state, attempts, problem, status }) => [
  momentText(created),
  spoken(type),
  pill(state === 'delivered', STATES[state]),
  String(attempts),
  problem ?? (status ? `HTTP ${status}` : ''),
];

/** @param {AbortSignal} signal @param {Webhook} webhook */
async function webhookCard(signal, { id, host }) {
  const history = div('');
  let shown = '';
  async function load() {
    const { deliveries } = await get(`webhooks/${id}/deliveries`);
    if (JSON.stringify(deliveries) === shown) return;
    shown = JSON.stringify(deliveries);
    fill(
      history,
      deliveries.length
        ? table(['Time', 'Event', 'State', 'Tries', 'Answer'], deliveries.slice(0, SHOWN).map(deliveryRow))
        : hint('Nothing has been sent yet.'),
    );
  }
  await load();
  every(signal, 2 * SECOND, () => load().catch(() => {})); // the banner tells of a recorder that is away
  return card(
    id,
    div(
      'row',
      h('span', { class: 'hint grow' }, `Sends events to ${host}`),
      button('Send a test', () => send('POST', `webhooks/${id}/test`).then(load)),
    ),
    history,
  );
}

/** @param {AbortSignal} signal */
export async function webhooksSection(signal) {
  /** @type {{webhooks: Webhook[]}} */
  const { webhooks } = await get('webhooks');
  if (webhooks.length) return Promise.all(webhooks.map((webhook) => webhookCard(signal, webhook)));
  return [
    card(
      'Webhooks',
      empty(
        'link',
        'No webhooks yet',
        'A webhook tells another service, such as an alarm, about events. Add a [webhook] section to the config file and reload the recorder.',
      ),
    ),
  ];
}
