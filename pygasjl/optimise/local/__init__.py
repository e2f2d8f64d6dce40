"""Finding points that obey the laws. Nothing here proves anything."""
