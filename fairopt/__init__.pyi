from . import problems as problems
from .checker import CertificateError as CertificateError
from .errors import InputError as InputError
from .jobs import Jobs as Jobs
from .linear_checker import LinearClaim as LinearClaim
from .lp.linear.outcome import LinearOutcome as LinearOutcome
from .lp.linear.problem import LinearProblem as LinearProblem
from .lp.problem import Infeasible as Infeasible
from .lp.problem import Problem as Problem
from .readers.jobs import read_jobs as read_jobs
from .sweeps.sweep import Sweep as Sweep
from .sweeps.sweep import sweep as sweep
from .verify.certify import certify as certify
from .verify.check import check as check
from .verify.draws import Draw as Draw
from .verify.frontier import Frontier as Frontier
from .verify.frontier import ProblemFrontier as ProblemFrontier
from .verify.frontier import frontier as frontier
from .verify.job_certification import Certification as Certification
from .verify.problem_certification import ProblemCertification as ProblemCertification
from .verify.refute import refute as refute
from .verify.rota import Rota as Rota
from .verify.rota import rota as rota
from .verify.schedule import schedule as schedule
from .verify.solution import Solution as Solution
from .verify.solve import solve as solve

__version__: str
