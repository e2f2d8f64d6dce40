"""One module per format. Units are converted here and nowhere else."""
