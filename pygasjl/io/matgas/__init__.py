"""GasModels.jl's matgas format."""
