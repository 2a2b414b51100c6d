"""The limit and the measure that program.py gives to the commands."""

from seqorg_cp import Limit

limit = Limit("forks", 1, per_group=lambda formed: formed.steps_out >= 2)


def size(instance):
    return sum(map(len, instance.targets))
