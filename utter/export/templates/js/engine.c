/* What JavaScript needs besides the functions of utter.h. */
#include "utter.c"

/* It must be called before anything else, with the image of the rules and the voice. */
void engine_start(const int32_t *image) { use_tables(image); }

#ifdef UTTER_SAMPLE_RATE
size_t engine_voice_size(void) { return sizeof(utter_voice); }
#endif
