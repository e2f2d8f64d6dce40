"""Programs, their relaxations, algorithms and engines. Nothing here knows of gas."""
