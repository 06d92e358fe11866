"""Makes `python -m garant` run the command line."""

import sys

from garant.cli import main

sys.exit(main())
