"""The limit of the stored campaign. That campaign resumes only while this file stays as it is."""

from seqorg_cp import Limit

limit = Limit("one fork", 1, per_group=lambda formed: formed.steps_out >= 2)
