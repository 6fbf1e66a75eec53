"""The stages by which a formant table, a vocal tract or diphones are made from recordings."""
