#include "Arduino.h"

Stream Serial;
void setup();
void loop();

int main() {
  for (setup();;) loop();
}
