"""The public functions. They are thin: the work is done in the packages below."""

from pygasjl.api.batch import batch as batch
from pygasjl.api.case import Case as Case
from pygasjl.api.cases import convert as convert
from pygasjl.api.cases import from_frames as from_frames
from pygasjl.api.cases import info as info
from pygasjl.api.cases import read as read
from pygasjl.api.doctor import doctor as doctor
from pygasjl.api.examples import example as example
from pygasjl.api.problems import capacity as capacity
from pygasjl.api.problems import dispatch as dispatch
from pygasjl.api.problems import expand as expand
from pygasjl.api.problems import jump_model as jump_model
from pygasjl.api.problems import linepack as linepack
from pygasjl.api.problems import solve as solve
from pygasjl.api.problems import storage as storage
from pygasjl.api.results import read_result as read_result
from pygasjl.api.results import report as report
from pygasjl.api.results import verify as verify
from pygasjl.errors import InputError as InputError
from pygasjl.errors import InputWarning as InputWarning
from pygasjl.solving.result import Interrupted as Interrupted
from pygasjl.solving.result import Result as Result
from pygasjl.verification.verdict import Verification as Verification
