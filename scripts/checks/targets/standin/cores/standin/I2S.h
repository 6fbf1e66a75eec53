struct I2S {
  explicit I2S(int) {}
  void setBCLK(int) {}
  void setDATA(int) {}
  void setBitsPerSample(int) {}
  void begin(long) {}
  void write16(int16_t, int16_t) {}
};
