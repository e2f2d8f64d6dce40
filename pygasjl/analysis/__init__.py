"""What is done with a result: verification, explanation, figures."""
