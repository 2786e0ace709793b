from .allocation import Allocation as Allocation
from .assignment import Assignment as Assignment
from .flow import Flow as Flow
from .kidney import KidneyExchange as KidneyExchange
from .matching import Matching as Matching
from .routing import Routing as Routing
