// Just the calls that the sketches make. They do nothing.
#include <stddef.h>
#include <stdint.h>

#define ARDUINO_ISR_ATTR
enum { OUTPUT };
struct hw_timer_t;

struct Stream {
  void begin(long) {}
  void setTimeout(long) {}
  int available() { return 0; }
  size_t readBytesUntil(char, char *, size_t) { return 1; }
  template <class T> void print(T) {}
  template <class T> void println(T) {}
};
extern Stream Serial;

inline void yield() {}
inline void ledcAttach(uint8_t, uint32_t, uint8_t) {}
inline void ledcWrite(uint8_t, uint32_t) {}
inline hw_timer_t *timerBegin(uint32_t) { return nullptr; }
inline void timerAttachInterrupt(hw_timer_t *, void (*)()) {}
inline void timerAlarm(hw_timer_t *, uint64_t, bool, uint64_t) {}
