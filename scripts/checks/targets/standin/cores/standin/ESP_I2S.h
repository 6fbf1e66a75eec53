enum { I2S_MODE_STD, I2S_DATA_BIT_WIDTH_16BIT, I2S_SLOT_MODE_STEREO };

struct I2SClass {
  void setPins(int8_t, int8_t, int8_t) {}
  void begin(int, uint32_t, int, int) {}
  void write(const uint8_t *, size_t) {}
};
