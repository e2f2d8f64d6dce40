"""Why a problem has no solution: the limits in conflict, and the least that must give way."""
