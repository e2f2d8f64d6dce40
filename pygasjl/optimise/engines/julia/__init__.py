"""The Julia engine: JuMP and its solvers, behind juliacall. Importing it starts nothing."""
