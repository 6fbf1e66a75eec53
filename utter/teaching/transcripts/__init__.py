"""Reading pronunciations from transcribed sentences and TextGrids.

`sentence_lists` reads a file of sentences, `text` turns each sentence's text into words, and
`align` gives each word its phones with the aligner in `boundaries`. `textgrids` does the same by
the times in TextGrids. `tally` counts each word's pronunciations, and `differences` decides which
of them become corrections.
"""
