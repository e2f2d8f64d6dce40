"""What all problems share: their record, their options, and the run that gives a status."""
