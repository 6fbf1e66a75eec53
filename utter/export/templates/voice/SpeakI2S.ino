// Type a line into the serial monitor, and hear it from an I2S amplifier such as the MAX98357A.
// For ESP32 (core 3) and RP2040 (the arduino-pico core).
#include <utter.h>

#if defined(ARDUINO_ARCH_ESP32)
#include <ESP_I2S.h>
const int BIT_CLOCK = 26, WORD_CLOCK = 25, DATA_OUT = 22;
I2SClass i2s;
#elif defined(ARDUINO_ARCH_RP2040)
#include <I2S.h>
const int BIT_CLOCK = 20, DATA_OUT = 22;  // the word clock is on the pin after the bit clock
I2S i2s(OUTPUT);
#else
#error "Add your board's I2S driver to setup() and play()"
#endif

const size_t BLOCK = 128;
utter_voice voice;
char line[200];  // it must stay in place while it is spoken

// Waits until the driver has room. Both channels get the same sound.
void play(const int16_t *samples, size_t count) {
#if defined(ARDUINO_ARCH_ESP32)
  int16_t both[2 * BLOCK];
  for (size_t n = 0; n < 2 * count; n++) both[n] = samples[n / 2];
  i2s.write((uint8_t *)both, 2 * count * sizeof *both);
#else
  for (size_t n = 0; n < count; n++) i2s.write16(samples[n], samples[n]);
#endif
}

void setup() {
  Serial.begin(9600);
#if defined(ARDUINO_ARCH_ESP32)
  i2s.setPins(BIT_CLOCK, WORD_CLOCK, DATA_OUT);
  i2s.begin(I2S_MODE_STD, UTTER_SAMPLE_RATE, I2S_DATA_BIT_WIDTH_16BIT, I2S_SLOT_MODE_STEREO);
#else
  i2s.setBCLK(BIT_CLOCK);
  i2s.setDATA(DATA_OUT);
  i2s.setBitsPerSample(16);
  i2s.begin(UTTER_SAMPLE_RATE);
#endif
  utter_speak(&voice, "Ready. Type a line.");
}

void loop() {
  int16_t samples[BLOCK] = {0};  // silence, once the text has ended
  if (utter_read(&voice, samples, BLOCK) == 0 && Serial.available()) {
    line[Serial.readBytesUntil('\n', line, sizeof line - 1)] = '\0';
    utter_speak(&voice, line);
  }
  play(samples, BLOCK);
}
