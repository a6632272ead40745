// A sound for each verdict, different enough to be told apart without looking.

/** Each note is its pitch in hertz and its length in seconds. */
const TUNES = {
  ok: [[1320, 0.09]],
  repeat: [[880, 0.05], [880, 0.05]],
  found: [[990, 0.05]],
  undone: [[1175, 0.07], [880, 0.07]],
  closed: [[880, 0.09], [1175, 0.09], [1760, 0.2]],
  queued: [[660, 0.1], [520, 0.12]],
  warned: [[1320, 0.09], [660, 0.1], [660, 0.1]],
  refused: [[185, 0.25], [185, 0.25], [140, 0.4]],
};
const GAP = 0.04;
const VOLUME = 0.2;

/** @type {AudioContext | undefined} */
let audio;

/** @param {keyof typeof TUNES} name */
export function play(name) {
  audio ??= new AudioContext();
  audio.resume();
  const volume = new GainNode(audio, { gain: VOLUME });
  volume.connect(audio.destination);
  let time = audio.currentTime;
  for (const [frequency, length] of TUNES[name]) {
    const note = new OscillatorNode(audio, { frequency, type: name === "refused" ? "sawtooth" : "square" });
    note.connect(volume);
    note.start(time);
    note.stop(time + length);
    time += length + GAP;
  }
}
