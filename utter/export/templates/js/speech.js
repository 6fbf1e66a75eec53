
export const sampleRate = @SAMPLE_RATE@;

const BLOCK_SAMPLES = 4096;

function set(setter, voice, value, range) {
  const whole = Math.round(value);
  if (!(Math.abs(whole) < 1000) || setter(voice, whole) < 0) {
    throw new RangeError(`${range}, not ${value}`);
  }
}

/**
 * A text as an Int16Array of samples at `sampleRate`. Options: `rate` and `volume` in per cent,
 * `pitch` in Hz, and `pel` and `rules` as for `text`, with the phones in ARPAbet.
 */
export function speak(string, options = {}) {
  const { rate = 100, pitch = 0, volume = 100 } = options;
  return withMemory(() => {
    const voice = allocate(engine.engine_voice_size());
    const block = allocate(2 * BLOCK_SAMPLES);
    set(engine.utter_set_rate, voice, rate, "the rate is from 25 to 400 per cent");
    set(engine.utter_set_pitch, voice, pitch, "the pitch is from 50 to 400 Hz");
    set(engine.utter_set_volume, voice, volume, "the volume is from 0 to 200 per cent");
    checked(engine.utter_speak_with(voice, putOptions(options), putString(string)));
    const blocks = [];
    for (let count; (count = engine.utter_read(voice, block, BLOCK_SAMPLES)) > 0; ) {
      blocks.push(new Int16Array(engine.memory.buffer, block, count).slice());
    }
    const samples = new Int16Array(blocks.reduce((total, each) => total + each.length, 0));
    blocks.forEach((each, number) => samples.set(each, number * BLOCK_SAMPLES));
    return samples;
  });
}
