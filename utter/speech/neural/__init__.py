"""Natural voices (the extra `neural`): Piper and Kokoro, run by onnxruntime on our phonemes."""
