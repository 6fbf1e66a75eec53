struct PWMAudio {
  explicit PWMAudio(int) {}
  void begin(long) {}
  void write(int16_t) {}
};
