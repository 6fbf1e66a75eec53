"""Natural voices: Piper and Kokoro, run by onnxruntime on our phonemes. The extra `neural`."""
