"""The door through which a component acts on the timeline."""
