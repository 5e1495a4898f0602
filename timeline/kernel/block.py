"""A few numbers drawn ahead, so that a tight loop makes them and another takes them."""


class Block:
    """The first `count` of `values`. Only compiled methods set `count`, as nothing checks the bounds."""

    def __init__(self) -> None:
        self.values = [0.0] * 64
        self.count = 0
