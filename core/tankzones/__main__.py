"""``python -m tankzones``, for where the command is not on the PATH."""

import sys

from tankzones.cli import main

sys.exit(main())
