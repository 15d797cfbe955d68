"""Phrases for the explanations that go to a planner."""


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "barrier"), counted(1200, "junction")
    ('1 barrier', '1,200 junctions')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_checkpoints(count: int, total: int) -> str:
    """
    >>> some_checkpoints(1, 1), some_checkpoints(1, 3), some_checkpoints(2, 2)
    ('the checkpoint', '1 of the checkpoints', 'the checkpoints')
    """
    if count < total:
        return f"{count:,} of the checkpoints"
    return "the checkpoint" if total == 1 else "the checkpoints"
