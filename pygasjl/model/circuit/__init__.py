"""A network as the equations see it: potentials at nodes, and edges that resist or switch.

Everything here is in model units (`physics.Scale`), and by position, not id.
"""
