"""Listings by cluster commands that look like tables of jobs, but would be misread as such."""

import re

from fairopt.errors import InputError
from fairopt.readers.source import Source

_PBS = ("PBS's qstat", "Give the log in server_priv/accounting")
_LSF = ("LSF's bjobs, bhist or bacct", "Give the file lsb.acct")
_GRID_ENGINE = ("Grid Engine's qstat or qacct", "Give the file common/accounting")
_LISTINGS = {
    r"Job [Ii][Dd] +(?:Name +User +Time Use|Username +Queue +Jobname)": _PBS,
    r"Job Id: \S+\n\s+Job_Name =": _PBS,
    r'.*"pbs_version"\s*:': _PBS,
    r'.*"COMMAND"\s*:\s*"bjobs"': _LSF,
    r"JOBID +USER +(?:STAT +QUEUE +FROM_HOST|JOB_NAME +PEND)|Job <\d+(?:\[\d+\])?>, ": _LSF,
    r"job-ID +prior +name +user|qname +\S+\s*\nhostname ": _GRID_ENGINE,
    r"JobId=\d+ ": ("Slurm's scontrol or job completion log", "Give the output of sacct -P"),
}


def refuse_listing(source: Source) -> None:
    for pattern, (command, way_out) in _LISTINGS.items():
        if re.search(f"^(?:{pattern})", source.opening, re.MULTILINE):
            raise InputError(
                f"{source.label} is a listing by {command}, which cannot be read. "
                f"{way_out}, or a CSV of names and run times."
            )
