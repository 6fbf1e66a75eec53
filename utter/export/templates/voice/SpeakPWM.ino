// Type a line into the serial monitor, and hear it from one pin. Put a low-pass filter (1 kOhm,
// 33 nF) and an amplifier after the pin. For ESP32 (core 3) and RP2040 (the arduino-pico core).
#include <utter.h>

#if defined(ARDUINO_ARCH_ESP32)
const int SPEAKER = 25;

// A timer takes the samples out of a ring buffer, which loop() keeps full.
const uint32_t RING = 512;
volatile uint8_t ring[RING];
volatile uint32_t written, played;

void ARDUINO_ISR_ATTR tick() {
  if (played == written) return;
  ledcWrite(SPEAKER, ring[played % RING]);
  played = played + 1;
}

void play(int16_t sample) {
  while (written - played == RING) yield();
  ring[written % RING] = (uint8_t)(sample / 256 + 128);
  written = written + 1;
}
#elif defined(ARDUINO_ARCH_RP2040)
#include <PWMAudio.h>
const int SPEAKER = 0;
PWMAudio pwm(SPEAKER);

void play(int16_t sample) { pwm.write(sample); }  // waits until the driver has room
#else
#error "Add your board's timer and PWM to setup() and play()"
#endif

const size_t BLOCK = 64;
utter_voice voice;
char line[200];  // it must stay in place while it is spoken

void setup() {
  Serial.begin(9600);
#if defined(ARDUINO_ARCH_ESP32)
  ledcAttach(SPEAKER, 80000, 8);  // Hz, bits
  hw_timer_t *timer = timerBegin(100 * UTTER_SAMPLE_RATE);
  timerAttachInterrupt(timer, tick);
  timerAlarm(timer, 100, true, 0);
#else
  pwm.begin(UTTER_SAMPLE_RATE);
#endif
  utter_speak(&voice, "Ready. Type a line.");
}

void loop() {
  int16_t samples[BLOCK] = {0};  // silence, once the text has ended
  if (utter_read(&voice, samples, BLOCK) == 0 && Serial.available()) {
    line[Serial.readBytesUntil('\n', line, sizeof line - 1)] = '\0';
    utter_speak(&voice, line);
  }
  for (size_t n = 0; n < BLOCK; n++) play(samples[n]);
}
