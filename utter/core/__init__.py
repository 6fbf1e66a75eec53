"""What every layer uses: errors, records, stress digits, headwords, kernels and parallel tasks."""
