// Type a line into the serial monitor, and get its phones back.
#include <utter.h>

void setup() {
  Serial.begin(9600);
  Serial.setTimeout(60000);
}

void loop() {
  char line[128], phones[512];
  size_t length = Serial.readBytesUntil('\n', line, sizeof line - 1);
  if (length == 0) return;
  line[length] = '\0';
  int status = utter_text(line, phones, sizeof phones);
  if (status >= 0) {
    Serial.println(phones);
  } else {
    Serial.print("error ");
    Serial.println(status);
  }
}
