// Zones and masks, drawn on the live picture over the places where something moves now.
import { clamp, div, drag, fill, h, pointIn, span, svg } from '../lib/dom.js';
import { channelOf, onStatus } from '../lib/recorder.js';
import { button, hint, iconButton } from '../lib/widgets.js';
import { LOCKED } from '../lib/words.js';
import { LiveTile } from '../video/live_tile.js';

/** @typedef {'zones' | 'masks' | 'privacy_masks'} Kind */

/** @type {Record<Kind, {title: string, effect: string}>} */
const KINDS = {
  zones: { title: 'Watch', effect: 'Only motion in watched areas counts' },
  masks: { title: 'Ignore', effect: 'Motion here is ignored' },
  privacy_masks: { title: 'Hide', effect: 'Blacked out, also in recordings' },
};
const kinds = /** @type {Kind[]} */ (Object.keys(KINDS));
const COLUMNS = 32;
const ROWS = 24;
const MOST_CORNERS = 32;

/** @param {Point} from @param {Point} to @returns {Point[]} */
const rectangle = ([left, top], [right, bottom]) => [
  [left, top],
  [right, top],
  [right, bottom],
  [left, bottom],
];

/** @param {Point} point @param {number[]} by @returns {Point} */
const shifted = ([x, y], [dx, dy]) => [clamp(+(x + dx).toFixed(4), 0, 1), clamp(+(y + dy).toFixed(4), 0, 1)];

/** @param {AbortSignal} signal @param {string} id */
function motionOverlay(signal, id) {
  const path = svg('path', { class: 'cells', transform: `scale(${1 / COLUMNS} ${1 / ROWS})` });
  onStatus(signal, () =>
    path.setAttribute(
      'd',
      (channelOf(id)?.activity ?? [])
        .flatMap((row, y) =>
          Array.from({ length: COLUMNS }, (_, x) => ((row >>> x) & 1 ? `M${x} ${y}h.9v.9h-.9z` : '')),
        )
        .join(''),
    ),
  );
  return path;
}

class AreaEditor {
  shapes = svg('g', {});
  handles = div('handles');
  list = div('stack');
  advice = h('p', { class: 'hint', role: 'status' });
  /**
   * What the next drag on the picture draws.
   * @type {Kind | undefined}
   */
  drawing;
  /** @type {{kind: Kind, area: Polygon} | undefined} */
  chosen;

  /**
   * @param {ChannelSettings} channel
   * @param {(patch: object) => Promise<boolean>} save
   * @param {Node} underlay
   */
  constructor(channel, save, underlay) {
    this.channel = channel;
    this.save = save;
    this.areas = structuredClone({
      zones: channel.zones,
      masks: channel.masks,
      privacy_masks: channel.privacy_masks,
    });
    this.sheet = div(
      'sheet',
      svg('svg', { viewBox: '0 0 1 1', preserveAspectRatio: 'none' }, underlay, this.shapes),
      this.handles,
    );
    this.sheet.onpointerdown = (down) => (this.drawing ? this.draw(this.drawing, down) : this.choose());
    this.choose();
  }

  /** @param {Kind} kind */
  async store(kind) {
    if (await this.save({ [kind]: this.areas[kind] })) return;
    this.areas[kind] = structuredClone(this.channel[kind]);
    this.choose();
  }

  /** @param {Kind} [kind] @param {Polygon} [area] */
  choose(kind, area) {
    this.drawing = undefined;
    this.chosen = kind && area && !this.channel.locked.includes(kind) ? { kind, area } : undefined;
    this.advice.textContent = this.chosen
      ? 'Drag it, or its corners. Drag a small dot to add a corner; double-click a corner to remove it.'
      : 'Orange squares show where something moves now. With no watched area, the whole picture is watched.';
    fill(this.list, ...kinds.flatMap((each) => this.areas[each].map((polygon) => this.row(each, polygon))));
    this.redraw();
  }

  /** @param {Kind} kind @param {Point[]} points */
  add(kind, points) {
    const names = this.areas[kind].map(({ name }) => name);
    let number = 1;
    while (names.includes(`Area ${number}`)) number++;
    const area = { name: `Area ${number}`, points };
    this.areas[kind].push(area);
    this.choose(kind, area);
    return area;
  }

  /**
   * A keyboard cannot drag, so it gets a box in the middle to move.
   * @param {Kind} kind
   * @param {boolean} byKeyboard
   */
  begin(kind, byKeyboard) {
    this.choose();
    if (byKeyboard) {
      this.add(kind, rectangle([0.35, 0.35], [0.65, 0.65]));
      this.handles.querySelector('button')?.focus();
      return this.store(kind);
    }
    this.drawing = kind;
    this.advice.textContent = `Now drag a box on the picture. ${KINDS[kind].effect}.`;
    this.redraw();
  }

  /** @param {Kind} kind @param {PointerEvent} down */
  draw(kind, down) {
    const from = pointIn(this.sheet, down);
    const area = this.add(kind, rectangle(shifted(from, [-0.1, -0.1]), shifted(from, [0.1, 0.1])));
    this.reshape(
      kind,
      down,
      (by) => {
        if (Math.min(...by.map(Math.abs)) > 0.01)
          area.points = rectangle(shifted(from, [0, 0]), shifted(from, by));
      },
      true,
    );
  }

  /** @param {Kind} kind @param {PointerEvent} down @param {(by: number[]) => void} change */
  reshape(kind, down, change, changed = false) {
    down.stopPropagation();
    const from = pointIn(this.sheet, down);
    drag(
      down,
      (event) => {
        changed = true;
        change(pointIn(this.sheet, event).map((to, i) => to - from[i]));
        this.redraw();
      },
      () => changed && this.store(kind),
    );
  }

  redraw() {
    this.sheet.classList.toggle('drawing', Boolean(this.drawing));
    fill(
      this.shapes,
      ...kinds.flatMap((kind) =>
        this.areas[kind].map((area) => {
          const shape = svg('polygon', { class: kind, points: area.points.join(' ') });
          const before = area.points;
          shape.onpointerdown = (down) => {
            if (this.drawing || this.channel.locked.includes(kind)) return;
            this.choose(kind, area);
            this.reshape(kind, down, (by) => {
              const room = by.map((distance, i) =>
                clamp(
                  distance,
                  -Math.min(...before.map((p) => p[i])),
                  1 - Math.max(...before.map((p) => p[i])),
                ),
              );
              area.points = before.map((point) => shifted(point, room));
            });
          };
          return shape;
        }),
      ),
    );
    const { chosen } = this;
    fill(
      this.handles,
      ...(chosen?.area.points.flatMap((_, i) => this.cornerHandles(chosen.kind, chosen.area, i)) ?? []),
    );
  }

  /**
   * A corner, and the middle of the side that follows it.
   * @param {Kind} kind
   * @param {Polygon} area
   * @param {number} index
   */
  cornerHandles(kind, area, index) {
    const { points } = area;
    const corner = points[index];
    const next = points[(index + 1) % points.length];
    const middle = shifted(corner, [(next[0] - corner[0]) / 2, (next[1] - corner[1]) / 2]);
    /** @param {number} at @param {number} replaced @param {Point[]} added */
    const splice = (at, replaced, ...added) => {
      area.points = [...points.slice(0, at), ...added, ...points.slice(at + replaced)];
    };
    /** @param {Point[]} replacement */
    const settle = (...replacement) => {
      if (points.length + replacement.length <= 3) return;
      splice(index, 1, ...replacement);
      this.redraw();
      this.handles.querySelectorAll('button')[index]?.focus();
      this.store(kind);
    };
    const grip = h('button', {
      class: 'corner',
      'aria-label': `Corner ${index + 1}: arrow keys move it`,
      ondblclick: () => settle(),
    });
    grip.onpointerdown = (down) => this.reshape(kind, down, (by) => splice(index, 1, shifted(corner, by)));
    grip.onkeydown = (event) => {
      const by = { ArrowLeft: [-0.02, 0], ArrowRight: [0.02, 0], ArrowUp: [0, -0.02], ArrowDown: [0, 0.02] }[
        event.key
      ];
      if (by) event.preventDefault();
      if (by || event.key === 'Delete') settle(...(by ? [shifted(corner, by)] : []));
    };
    const adder = h('span', { class: 'corner small', hidden: points.length >= MOST_CORNERS });
    adder.onpointerdown = (down) =>
      this.reshape(kind, down, (by) => splice(index + 1, 0, shifted(middle, by)));
    return [grip, adder].map((handle, i) => {
      const [x, y] = i ? middle : corner;
      Object.assign(handle.style, { left: `${x * 100}%`, top: `${y * 100}%` });
      return handle;
    });
  }

  /** @param {Kind} kind @param {Polygon} area */
  row(kind, area) {
    const locked = this.channel.locked.includes(kind);
    const name = h('input', { value: area.name ?? '', 'aria-label': 'Name of the area' });
    name.onfocus = () => {
      this.chosen = { kind, area };
      this.redraw();
    };
    name.onchange = () => {
      area.name = name.value;
      this.store(kind);
    };
    return h(
      'fieldset',
      { class: 'area', disabled: locked },
      span(`key ${kind}`, KINDS[kind].title),
      name,
      hint(locked ? LOCKED : KINDS[kind].effect),
      iconButton('close', 'Remove this area', () => {
        this.areas[kind] = this.areas[kind].filter((other) => other !== area);
        this.choose();
        return this.store(kind);
      }),
    );
  }
}

/**
 * @param {AbortSignal} signal
 * @param {ChannelSettings} channel
 * @param {(patch: object) => Promise<boolean>} save
 */
export function areaEditor(signal, channel, save) {
  const tile = new LiveTile(signal, channel.id);
  const editor = new AreaEditor(channel, save, motionOverlay(signal, channel.id));
  tile.screen.append(editor.sheet);
  const adders = kinds.map((kind) =>
    Object.assign(
      button(`${KINDS[kind].title} an area`, () => {}, { icon: 'plus' }),
      {
        disabled: channel.locked.includes(kind),
        title: channel.locked.includes(kind) ? LOCKED : KINDS[kind].effect,
        onclick: (/** @type {MouseEvent} */ click) => editor.begin(kind, click.detail === 0),
      },
    ),
  );
  return [tile.element, div('row', ...adders), editor.advice, editor.list];
}
