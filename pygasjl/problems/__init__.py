"""One folder for each paper. `table` lists them."""
