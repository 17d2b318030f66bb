// Reads the recorder's HLS playlists, and as much of their MP4 files as playback needs.
import { address, during, request } from '../lib/api.js';
import { SECOND } from '../lib/time.js';

/** @param {string} text @param {string} base its own address */
export function parsePlaylist(text, base) {
  /** @type {Fragment[]} */
  const fragments = [];
  let init = '';
  let start = 0;
  let length = 0;
  let follows = true;
  for (const line of text.trim().split('\n')) {
    const [, tag, value] = /^#([^:]*):?(.*)/.exec(line) ?? [];
    if (tag === 'EXT-X-MAP') init = new URL(value.split('"')[1], base).href;
    if (tag === 'EXT-X-PROGRAM-DATE-TIME') start = Date.parse(value);
    if (tag === 'EXTINF') length = parseFloat(value) * SECOND;
    if (tag === 'EXT-X-DISCONTINUITY') follows = false;
    if (tag) continue;
    fragments.push({ url: new URL(line, base).href, init, start, end: start + length, follows });
    follows = true;
  }
  return fragments;
}

/**
 * The content of the first box at a path; the pictures' track is always the first.
 * @param {ArrayBuffer} file
 * @param {string[]} path
 */
function findBox(file, ...path) {
  let view = new DataView(file);
  for (const name of path) {
    let at = 0;
    while (String.fromCharCode(...new Uint8Array(file, view.byteOffset + at + 4, 4)) !== name)
      at += Math.max(view.getUint32(at), 8);
    view = new DataView(file, view.byteOffset + at + 8, view.getUint32(at) - 8);
  }
  return view;
}

/** @param {ArrayBuffer} init */
export function describeInit(init) {
  const bytes = new Uint8Array(init);
  const text = String.fromCharCode(...bytes);
  const avc = text.indexOf('avcC') + 5;
  const profile = [...bytes.subarray(avc, avc + 3)]
    .map((byte) => byte.toString(16).padStart(2, '0'))
    .join('');
  const video = text.includes('avcC') ? `avc1.${profile}` : 'hvc1.1.6.L120.90';
  const header = findBox(init, 'moov', 'trak', 'mdia', 'mdhd');
  return {
    identity: text,
    type: `video/mp4; codecs="${video}${text.includes('mp4a') ? ', mp4a.40.2' : ''}"`,
    timescale: header.getUint32(header.getUint8(0) ? 20 : 12),
  };
}

/**
 * When each picture is shown, in milliseconds of the file's own time.
 * @param {ArrayBuffer} fragment
 * @param {number} timescale
 */
export function pictureTimes(fragment, timescale) {
  const FIRST_SAMPLE = 12;
  const SAMPLE_SIZE = 16; // duration, size, flags and composition offset
  const run = findBox(fragment, 'moof', 'traf', 'trun');
  const times = [];
  let decoded = Number(findBox(fragment, 'moof', 'traf', 'tfdt').getBigUint64(4));
  for (let at = FIRST_SAMPLE; at < run.byteLength; at += SAMPLE_SIZE) {
    times.push(((decoded + run.getInt32(at + 12)) * SECOND) / timescale);
    decoded += run.getUint32(at);
  }
  return times.sort((a, b) => a - b);
}

/**
 * The time of each picture of the fragment that holds a time, and last the time at which it ends.
 * @param {string} channel
 * @param {Recording} recording
 * @param {number} time
 */
export async function fetchPictureTimes(channel, recording, time) {
  const url = address(`channels/${channel}/clip.m3u8`, {
    ...during({ start: time, end: time + SECOND }),
    recording: recording.id,
  });
  const [fragment] = parsePlaylist(await (await request(url)).text(), url);
  const [init, data] = await Promise.all(
    [fragment.init, fragment.url].map(async (file) => (await request(file)).arrayBuffer()),
  );
  const times = pictureTimes(data, describeInit(init).timescale);
  return [...times.map((each) => each - times[0] + fragment.start), fragment.end];
}
