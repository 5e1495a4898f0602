"""What puts events on the timeline."""

import timeline as _timeline  # noqa: F401  # isort: skip  (first: it decides how the compiled modules are loaded)
from generators._public_claims import *  # noqa: F403
from generators._public_distributions import *  # noqa: F403
from generators._public_economy import *  # noqa: F403
from generators._public_fitting import *  # noqa: F403
from generators._public_tables import *  # noqa: F403
