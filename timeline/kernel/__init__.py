"""Events, the schedule, random streams and the loop that drives them. Nothing here knows of insurance."""
