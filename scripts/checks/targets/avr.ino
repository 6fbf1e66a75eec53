// The same as host.c as a sketch for simavr, with the requests in flash. The answers go to the
// serial port in hexadecimal, since simavr changes some characters as it prints them. The last
// line is the number of bytes of RAM that were never used.
#include <avr/sleep.h>
#include <utter.h>

#include "request.h"
#include "requests.h"  // defines `requests`, and `blob` if there is one to load

extern uint8_t __heap_start;
const uint8_t PAINT = 0xA5;

void print(const char *text) {
  for (; *text; text++) {
    Serial.print((uint8_t)*text >> 4, HEX);
    Serial.print(*text & 15, HEX);
  }
  Serial.println();
}

void printNumber(int number) {
  char digits[7];
  print(itoa(number, digits, 10));
}

void setup() {
  char line[100], out[500];
  size_t skipped = 0;
  utter_options options = {NULL, NULL, 0, NULL, 0, &skipped};
  uint8_t *unused = &__heap_start;
  memset(unused, PAINT, (uint8_t *)SP - unused - 16);
  Serial.begin(1000000);
  if (sizeof blob > 1 && utter_load(&options, blob, sizeof blob) < 0) print("refused\n");
  for (const char *next = (const char *)requests; pgm_read_byte(next); next += strlen(line) + 1) {
    int status = answer(&options, strcpy_P(line, next), out, sizeof out);
    printNumber(status < 0 ? status : (int)skipped);
    if (status >= 0) print("\t");
    print(out);
    print("\n");
  }
  while (*unused == PAINT) unused++;
  printNumber(unused - &__heap_start);
  Serial.flush();
  cli();  // simavr ends when the chip sleeps for good
  sleep_mode();
}

void loop() {}
